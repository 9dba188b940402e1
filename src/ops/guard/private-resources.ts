import { CUSTOM_ICON_ID, type Resource } from "../../formats/resource-map/resource-fork.js";

export type PrivateResourceKind = "alias" | "thumbnail" | "address" | "application" | "source-control";

/** Resources that name a place on somebody's machine, and that no file needs: the chosen application, and source control. */
export function isRemovablePrivate({ type }: Resource): boolean {
  return type === "usro" || type === "ckid" || type === "mcvs";
}

/** Picks out the resources that can give something away. */
export function privateResources(resources: readonly Resource[]): { kind: PrivateResourceKind; resource: Resource }[] {
  // `pnot` marks a file whose picture is a preview, which an edit to the data may have left showing the old content.
  const hasPreview = resources.some(({ type }) => type === "pnot");
  const kindOf = (resource: Resource): PrivateResourceKind | null => {
    const { type, id } = resource;
    if (isRemovablePrivate(resource)) return type === "usro" ? "application" : "source-control";
    if (type === "alis" || type === "url ") return type === "alis" ? "alias" : "address";
    const isThumbnail =
      (type === "PICT" && hasPreview) || type === "THMB" || (type === "icns" && id === CUSTOM_ICON_ID);
    return isThumbnail ? "thumbnail" : null;
  };
  return resources.flatMap((resource) => {
    const kind = kindOf(resource);
    return kind ? [{ kind, resource }] : [];
  });
}
