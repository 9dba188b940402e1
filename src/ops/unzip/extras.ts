/** What `also` can tell `unzip` to leave out. By default it writes these, as `strip` keeps them. */
export const UNZIP_EXTRAS = ["volume", "sidecars"] as const;
