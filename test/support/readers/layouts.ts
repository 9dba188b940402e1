// What another program finds for a file, by Apple's notes on AppleSingle and AppleDouble, Basilisk II's extfs and our manual.
import { DOUBLE, readApple } from "../apple.js";
import { be32, bytes, latin1 } from "../bytes.js";

const UNIX_TIME_OF_1904 = -2_082_844_800;
const UNIX_TIME_OF_2000 = 946_684_800;

/** In seconds from 1970. Version 1 has it in entry 7, whose form is that of the home file system. */
function creationDate({ version, filler, entries }) {
  if (version === 2) return entries[8] && Buffer.from(entries[8]).readInt32BE(0) + UNIX_TIME_OF_2000;
  if (filler.trim() !== "Macintosh" || !entries[7]) return undefined;
  return Buffer.from(entries[7]).readUInt32BE(0) + UNIX_TIME_OF_1904;
}

/** The parts of an AppleSingle file or AppleDouble header. `others` has every entry by its id. */
export function partsOfAppleFile(file) {
  const read = readApple(file);
  const { entries, xattrs, filler } = read;
  return {
    name: entries[3] && new TextDecoder(filler.trim() === "Macintosh" ? "macintosh" : "utf-8").decode(entries[3]),
    data: entries[1] ?? bytes(),
    fork: entries[2] ?? bytes(),
    finder: entries[9]?.slice(0, 32),
    xattrs,
    comment: entries[4],
    created: creationDate(read),
    others: entries,
  };
}

function partsOfMetaJson(file) {
  if (!file || !latin1(file).includes('"zipfork-meta"')) return {};
  const json = JSON.parse(`${Buffer.from(file)}`);
  const decoded = (field) => (field ? bytes(Buffer.from(field.base64, "base64")) : undefined);
  return {
    name: json.realName ?? undefined,
    finder: decoded(json.finderInfo),
    xattrs: Object.fromEntries(json.xattrs.map((xattr) => [xattr.name, decoded(xattr)])),
    comment: decoded(json.comment),
    created: json.dates.created ? Date.parse(json.dates.created) / 1000 : undefined,
    others: Object.fromEntries(json.entries.map((entry) => [entry.id, decoded(entry)])),
    forkSize: json.resourceForkSize,
  };
}

const partsOfHeader = (file) => (file && latin1(file).startsWith(latin1(be32(DOUBLE))) ? partsOfAppleFile(file) : {});

/** Each takes a file's name, and a function that reads a path from the file's folder. */
const READERS = {
  appledouble: (name, read) => partsOfHeader(read(`._${name}`)),
  percent: (name, read) => partsOfHeader(read(`%${name}`)),
  prodos: (name, read) => partsOfHeader(read(`R.${name}`)),
  msdos: (name, read) => partsOfHeader(read(`${name.replace(/\.[^.]*$/, "")}.ADF`)),
  basilisk: (name, read) => ({ finder: read(`.finf/${name}`), fork: read(`.rsrc/${name}`) }),
  rsrc(name, read) {
    const parts = partsOfMetaJson(read(`${name}.meta.json`));
    return { ...parts, fork: parts.forkSize ? read(`${name}.rsrc`) : undefined };
  },
  netatalk(name, read) {
    const header = partsOfHeader(read(`.AppleDouble/${name}`));
    const rest = partsOfMetaJson(read(`${name}.meta.json`));
    return { ...header, xattrs: { ...header.xattrs, ...rest.xattrs }, others: { ...header.others, ...rest.others } };
  },
};
// Where no attribute can be set, as in memory or in a ZIP, a `._` file holds them.
READERS.native = READERS.appledouble;

/** The parts of the file at `path`, among `files` by their paths. */
export function readInLayout(layout, files, path) {
  const name = path.slice(path.lastIndexOf("/") + 1);
  const parts = READERS[layout](name, (beside) => files[path.slice(0, -name.length) + beside]);
  return { ...parts, name: parts.name ?? name, data: files[path], fork: parts.fork ?? bytes() };
}

/** The same, for the one file that holds `text`, since a layout may have to change its name. */
export function findInLayout(layout, files, text) {
  const paths = Object.keys(files).filter((path) => latin1(files[path]) === text);
  if (paths.length !== 1) throw new Error(`${paths.length} files hold "${text}"`);
  return readInLayout(layout, files, paths[0]);
}
