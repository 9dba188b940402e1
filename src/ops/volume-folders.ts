const VOLUME_FOLDER =
  /(?:^|\/)\.(?:Trashes|Trash|Spotlight-V100|fseventsd|TemporaryItems|DocumentRevisions-V100|MobileBackups|VolumeIcon\.icns|apdisk)(?=\/|$)/;

/** The folder or file that macOS keeps at the top of a volume and that `path` is, or is in; or null. */
export function volumeFolderOf(path: string): string | null {
  const match = VOLUME_FOLDER.exec(path);
  return match && path.slice(0, match.index + match[0].length);
}
