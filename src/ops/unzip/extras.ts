/** What `unzip` writes unless it is told to leave it out, as `strip` keeps it unless told. */
export const UNZIP_EXTRAS = ["volume", "sidecars"] as const;
