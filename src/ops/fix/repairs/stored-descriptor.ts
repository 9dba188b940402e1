import { MARK, type Mending } from "../mending.js";

/** An encrypted entry keeps its descriptor, since the check of its password depends on having one. */
export async function stateSizes(mending: Mending): Promise<void> {
  const entries = await mending.all((index) => mending.headers.isStoredWithDescriptor(index));
  mending.mark(entries, MARK.sizes);
  mending.report(
    "stored-descriptor",
    entries,
    "the size of an uncompressed entry comes only after its data, which Java's ZipInputStream refuses",
  );
}
