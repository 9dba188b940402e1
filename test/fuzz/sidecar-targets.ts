// The parsers of the sidecar conventions, alone and as pairing uses them.
import assert from "node:assert/strict";
import { fromServer, toServer, zoneAddresses } from "../../src/formats/attributes/servers.js";
import { parseFinderDat, readFinderRecord } from "../../src/formats/sidecars/finder-dat.js";
import { attributeEvidence, parseAfpInfo, parseStreamName } from "../../src/formats/sidecars/ntfs-streams.js";
import { appleFile, CLIPPING, DOUBLE, plist, quarantine, TEXT_FORK } from "../support/apple.js";
import { be16, bytes, utf8 } from "../support/bytes.js";
import { asFolder, itemsOf } from "../support/library.js";
import { afpInfo, finderDat, finderRecord } from "../support/sidecars.js";
import { limits } from "./limits.js";

const TABLE = finderDat(
  ...["A", "B.TXT", "C", "D", "GONE", "LONG~1"].map((name) => finderRecord(`${name} file`, name)),
);
const POINTER = appleFile(
  [
    [3, bytes("b.txt")],
    [100, bytes(be16(5), "B.TXT")],
  ],
  { magic: DOUBLE },
);
const DATA_FILES = ["A", "B.TXT", "B.DOC", "C/x", "D/x", "LONG~1 file"];
const SIDECARS = Object.entries({
  "FINDER.DAT": TABLE,
  "RESOURCE.FRK/GONE": TEXT_FORK,
  "@eaDir/A@SynoEAStream": CLIPPING,
  "A:AFP_AfpInfo": afpInfo("TEXTttxt"),
  "A:com.apple.quarantine": quarantine(),
  "B.ADF": POINTER,
});

export const SIDECAR_TARGETS = {
  "finder-dat": {
    seeds: [TABLE],
    run: (input) => parseFinderDat(input).map((record) => readFinderRecord(record.bytes)),
  },
  "ntfs-streams": {
    seeds: [afpInfo("TEXTttxt"), quarantine(), plist(["a"]), utf8("a:b:com.apple.metadata\uf022kMDItem:$DATA")],
    run(input) {
      parseAfpInfo(input);
      parseStreamName(Buffer.from(input).toString());
      for (const name of ["quarantine", "FinderInfo", "macl"]) attributeEvidence(`com.apple.${name}`, input);
    },
  },
  "server-attributes": {
    seeds: [
      bytes(afpInfo("TEXTttxt"), [0]),
      appleFile(
        [
          [9, afpInfo("TEXTttxt").subarray(16, 48)],
          [4, bytes("note")],
          [8, new Uint8Array(16)],
        ],
        { magic: DOUBLE },
      ),
      bytes("[ZoneTransfer]\r\nHostUrl=https://example.com/\r\n"),
    ],
    run(input) {
      zoneAddresses(input);
      for (const name of ["user.DosStream.AFP_AfpInfo:$DATA", "user.org.netatalk.Metadata"]) {
        const stored = { name, bytes: input };
        assert.equal(toServer(stored, fromServer(stored).bytes).length, input.length);
      }
    },
  },
  /** The first byte picks a sidecar, and the rest is its new content. */
  conventions: {
    seeds: SIDECARS.map(([, data], at) => bytes([at], data)),
    async run(input) {
      const [spoiled] = SIDECARS[(input[0] ?? 0) % SIDECARS.length];
      const files = Object.fromEntries([...SIDECARS, ...DATA_FILES.map((path) => [path, path])]);
      const items = await itemsOf(asFolder({ ...files, [spoiled]: input.subarray(1) }), { limits });
      const contents = items.map(({ data }) => Buffer.from(data).toString());
      for (const path of DATA_FILES) assert.ok(contents.includes(path), `${path} is lost`);
    },
  },
};
