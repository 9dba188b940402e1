// Writes the small archives in zips/, or in the folder named, with the same bytes every time. Everything in them is made up here.
import { writeFileSync } from "node:fs";
import { type Resource, writeResourceFork } from "../src/index.js";
import { FinderZip, finderHeader, stringListPlist } from "./finder-zip.js";
import { sampleFont, sampleIcon, sampleSound } from "./sample-resources.js";

const text = (value: string): Uint8Array => new TextEncoder().encode(value);
const resource = (type: string, id: number, data: Uint8Array, name: string | null = null): Resource => ({
  type,
  id,
  name,
  attributes: 0,
  data,
});
const WHERE_FROMS = "com.apple.metadata:kMDItemWhereFroms";
const QUARANTINE = "com.apple.quarantine";
const NO_DATA = new Uint8Array(0);

function quarantine(agent: string, time: string): Uint8Array {
  return text(`q/0083;${(Date.parse(time) / 1000).toString(16)};${agent};5E0C1A52-7B1D-4C0E-9A43-2F6D8B7C1E90\0`);
}

function addDownloads(zip: FinderZip, folder: string): void {
  zip.addFolder(folder);
  zip.addWithHeader(
    `${folder}/budget.csv`,
    text("item,cost\npaper,12\nink,30\n"),
    finderHeader({
      xattrs: {
        [WHERE_FROMS]: stringListPlist([
          "https://files.example.com/budget.csv?token=4f9a1c",
          "https://intranet.example.com/finance",
        ]),
        "com.apple.metadata:_kMDItemUserTags": stringListPlist(["Confidential\n6"]),
        [QUARANTINE]: quarantine("Safari", "2024-03-04T09:15:00Z"),
      },
    }),
  );
  zip.addWithHeader(
    `${folder}/notes.txt`,
    text("Order more paper.\n"),
    finderHeader({
      xattrs: {
        "com.apple.TextEncoding": text("utf-8;134217984"),
        [QUARANTINE]: quarantine("Mail", "2024-03-11T16:40:00Z"),
      },
    }),
  );
  zip.add(`${folder}/readme.txt`, text("This file has no Mac metadata.\n"));
}

function addForkOnlyFiles(zip: FinderZip, folder: string): void {
  const fork = (...resources: Resource[]): Uint8Array => writeResourceFork(resources);
  const { family, strike } = sampleFont(1024);
  zip.addFolder(folder);
  zip.addWithHeader(
    `${folder}/Blocks`,
    NO_DATA,
    finderHeader({
      codes: "FFILDMOV",
      fork: fork(resource("FOND", 1024, family, "Blocks"), resource("NFNT", 1024, strike)),
    }),
  );
  zip.addWithHeader(
    `${folder}/Chime`,
    NO_DATA,
    finderHeader({
      codes: "sfilmovr",
      fork: fork(resource("snd ", 128, sampleSound(), "Chime"), resource("ICN#", 128, sampleIcon())),
    }),
  );
  zip.addWithHeader(
    `${folder}/Idea.textClipping`,
    NO_DATA,
    finderHeader({
      codes: "clptMACS",
      fork: fork(resource("utf8", 256, text("This text exists only in a resource fork."))),
    }),
  );
}

function write(name: string, fill: (zip: FinderZip) => void): void {
  const parts: Uint8Array[] = [];
  const zip = new FinderZip((bytes) => parts.push(bytes));
  fill(zip);
  zip.finish();
  writeFileSync(`${process.argv[2] ?? "zips"}/${name}`, Buffer.concat(parts));
}

write("download.zip", (zip) => addDownloads(zip, "report"));
write("fork-only.zip", (zip) => addForkOnlyFiles(zip, "classic"));
write("tour.zip", (zip) => {
  addDownloads(zip, "report");
  addForkOnlyFiles(zip, "classic");
});
