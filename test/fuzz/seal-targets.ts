// The lists of the signed kinds. The spoilt one is packed afresh, so that its checksum is right.
import { gunzipSync } from "node:zlib";
import { planned } from "../support/library.js";
import { asZip, DS_STORE, SIGNED_KINDS, sealedEntries } from "../support/signed-packages.js";
import { limits } from "./limits.js";

function spoiling(title) {
  const entries = sealedEntries(SIGNED_KINDS[title], { "é & a/.DS_Store": DS_STORE });
  const [[path, list]] = Object.entries(entries);
  return {
    seeds: list[0] === 0x1f ? [list, gunzipSync(list)] : [list],
    run: (input) => planned(asZip({ ...entries, [path]: input }), { limits }),
  };
}

export const SEAL_TARGETS = {
  "code-resources": spoiling("Mac app"),
  "binary-code-resources": spoiling("bundle with a binary list"),
  "signed-manifest": spoiling("JAR"),
  "xml-signature": spoiling("Office document"),
  "json-checksums": spoiling("vendored crate"),
  "cpan-signature": spoiling("CPAN"),
  "pear-package": spoiling("PEAR"),
  mtree: spoiling("Arch Linux"),
};
