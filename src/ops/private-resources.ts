import { CUSTOM_ICON_ID, type Resource } from "../formats/resource-map/resource-fork.js";

export type PrivateResourceKind = "alias" | "thumbnail" | "address";

/** Picks out the resources that can give something away although their fork must stay. */
export function privateResources(resources: readonly Resource[]): { kind: PrivateResourceKind; resource: Resource }[] {
  // `pnot` marks a file whose picture is a preview, which an edit to the data may have left showing the old content.
  const hasPreview = resources.some(({ type }) => type === "pnot");
  return resources.flatMap((resource) => {
    const { type, id } = resource;
    const isThumbnail =
      (type === "PICT" && hasPreview) || type === "THMB" || (type === "icns" && id === CUSTOM_ICON_ID);
    const kind = type === "alis" ? "alias" : type === "url " ? "address" : isThumbnail ? "thumbnail" : null;
    return kind ? [{ kind, resource } as const] : [];
  });
}

export function privateResourceKinds(resources: readonly Resource[]): PrivateResourceKind[] {
  return [...new Set(privateResources(resources).map(({ kind }) => kind))];
}
