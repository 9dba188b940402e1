// Makes Node on Linux behave as it would on a Mac, below one folder. Load it with --require, and describe the volume in
// MAC_MODEL, as JSON: { volume: "apfs" | "exfat", root, store, provenance?, laterCrate? }.
//
// Each rule names its source: xnu-11417.101.15 (bsd/vfs), file_cmds-457.100.3, or version 1.5.1 of the Rust crate xattr.
// APFS itself is closed, so its rules come from Apple's documents. Only the synchronous calls are covered, which are
// the ones that zipfork changes files with.
const childProcess = require("node:child_process");
const fs = require("node:fs");
const { syncBuiltinESMExports } = require("node:module");
const { errno } = require("node:os").constants;
const { basename, dirname, join, resolve } = require("node:path");

const real = { ...fs };
const FORK = "com.apple.ResourceFork";
const FINDER_INFO = "com.apple.FinderInfo";
const PROVENANCE = "com.apple.provenance";
/** vfs_xattr.c, xattr_protected: the kernel keeps the access list under a name that no program may list or read. */
const ACCESS_LIST = "com.apple.system.Security";
/** kpi_vfs.c, AD_STALE_SECS. */
const STALE_AFTER_MS = 180_000;

const failure = (code, syscall) => Object.assign(new Error(`${code}: ${syscall}`), { code, syscall });
const statOf = (path) => real.lstatSync(path, { throwIfNoEntry: false });
const isFile = (path) => !!statOf(path)?.isFile();
const isHeaderName = (path) => basename(path).startsWith("._");
const headerOf = (path) => join(dirname(path), `._${basename(path)}`);

/** APFS keeps attributes with the inode, and pays no heed to a `._` file. */
function inodeStore(store) {
  const placeOf = (path) => {
    const { ino, birthtimeNs } = real.lstatSync(path, { bigint: true });
    return join(store, `${ino}-${birthtimeNs}`);
  };
  return {
    load(path) {
      const saved = real.existsSync(placeOf(path)) ? JSON.parse(real.readFileSync(placeOf(path), "utf8")) : [];
      return new Map(saved.map(([name, value]) => [name, Buffer.from(value, "base64")]));
    },
    save(path, all) {
      const rows = [...all].map(([name, value]) => [name, Buffer.from(value).toString("base64")]);
      real.writeFileSync(placeOf(path), JSON.stringify(rows));
    },
  };
}

/** vfs_xattr.c, get_xattrinfo: null for a file that is no AppleDouble header of version 2. */
function parseHeader(file) {
  if (file.length < 50 || file.readUInt32BE(0) !== 0x00051607 || file.readUInt32BE(4) !== 0x00020000) return null;
  const all = new Map();
  for (let row = 0; row < file.readUInt16BE(24); row++) {
    const [id, at, length] = [0, 4, 8].map((field) => file.readUInt32BE(26 + 12 * row + field));
    if (id === 2 && length > 0) all.set(FORK, file.subarray(at, at + length));
    if (id !== 9) continue;
    if (file.subarray(at, at + 32).some(Boolean)) all.set(FINDER_INFO, file.subarray(at, at + 32));
    if (at !== 50 || file.toString("latin1", 84, 88) !== "ATTR") continue;
    for (let record = 120, left = file.readUInt16BE(118); left > 0; left--) {
      const [start, size, nameSize] = [file.readUInt32BE(record), file.readUInt32BE(record + 4), file[record + 10]];
      all.set(file.toString("utf8", record + 11, record + 10 + nameSize), file.subarray(start, start + size));
      record += (11 + nameSize + 3) & ~3;
    }
  }
  return all;
}

/** vfs_xattr.c, create_xattrfile and the diagram above it. */
function buildHeader(all) {
  const named = [...all].filter(([name]) => name !== FORK && name !== FINDER_INFO);
  const records = named.map(([name]) => Buffer.alloc((11 + Buffer.byteLength(name) + 1 + 3) & ~3));
  const start = records.reduce((sum, { length }) => sum + length, 120);
  let end = start;
  named.forEach(([name, value], at) => {
    records[at].writeUInt32BE(end, 0);
    records[at].writeUInt32BE(value.length, 4);
    records[at][10] = records[at].write(name, 11) + 1;
    end += value.length;
  });
  const fork = all.get(FORK) ?? Buffer.alloc(0);
  const head = Buffer.alloc(120);
  const numbers = { 0: 0x00051607, 4: 0x00020000, 26: 9, 30: 50, 34: end - 50, 38: 2, 42: end, 46: fork.length };
  for (const [at, value] of Object.entries({ ...numbers, 92: end, 96: start, 100: end - start }))
    head.writeUInt32BE(value, Number(at));
  head.write("Mac OS X        \0\x02", 8, "latin1");
  head.set(all.get(FINDER_INFO) ?? [], 50);
  head.write("ATTR", 84);
  head.writeUInt16BE(named.length, 118);
  return Buffer.concat([head, ...records, ...named.map(([, value]) => value), fork]);
}

/** vfs_xattr.c, default_getxattr and its fellows: where the file system has no attributes, they are in `._NAME`. */
const headerStore = {
  load(path) {
    // open_xattrfile: a header has no attributes of its own.
    if (real.lstatSync(path).isFile() && isHeaderName(path)) throw failure("EPERM", "xattr");
    return (isFile(headerOf(path)) && parseHeader(real.readFileSync(headerOf(path)))) || new Map();
  },
  save(path, all) {
    const header = headerOf(path);
    if (statOf(header)?.size > 0 && !parseHeader(real.readFileSync(header))) throw failure("ENODATA", "xattr");
    // default_removexattr_vfs: the header goes with the last attribute.
    if (all.size > 0) real.writeFileSync(header, buildHeader(all));
    else if (isFile(header)) real.unlinkSync(header);
  },
};

const storeFor = ({ volume, store }) => (volume === "apfs" ? inodeStore(store) : headerStore);

/** The four calls of `@napi-rs/xattr`. */
function attributeCalls(model, find) {
  const store = storeFor(model);
  const change = (path, name, edit) => {
    const all = store.load(path);
    // vn_setxattr and vn_removexattr ask for KAUTH_VNODE_WRITE_EXTATTRIBUTES, which the mode's write bit grants.
    if (!(statOf(path).mode & 0o200)) throw failure("EACCES", "xattr");
    // Not in xnu: the closed security modules guard these two, so `xattr -c` leaves them.
    if ([PROVENANCE, "com.apple.macl"].includes(name)) throw failure("EPERM", "xattr");
    // sys/xattr.h, XATTR_MAXNAMELEN.
    if (Buffer.byteLength(name) > 127) throw failure("ENAMETOOLONG", "xattr");
    edit(all);
    store.save(path, all);
  };
  const calls = {
    listAttributesSync: (path) => [...store.load(path).keys()].filter((name) => name !== ACCESS_LIST),
    getAttributeSync(path, name) {
      const value = store.load(path).get(name) ?? null;
      // default_getxattr_vfs reads as much of a fork as fits, with no ERANGE. From 1.6.0 the crate offers 4,096 bytes.
      return model.laterCrate && name === FORK ? value.subarray(0, 4096) : value;
    },
    setAttributeSync: (path, name, given) =>
      change(path, name, (all) => {
        const value = Buffer.from(given);
        // default_setxattr_vfs: Finder Info has 32 bytes, and zeros remove it. Only a file has a fork, and the new
        // bytes are written over the old, whose end stays.
        if (name === FINDER_INFO && value.length !== 32) throw failure("ERANGE", "xattr");
        if (name === FORK && !isFile(path)) throw failure("EPERM", "xattr");
        if (name === FINDER_INFO && !value.some(Boolean)) all.delete(name);
        else if (name === FORK && all.has(FORK))
          all.set(name, Buffer.concat([value, all.get(FORK).subarray(value.length)]));
        else all.set(name, value);
      }),
    removeAttributeSync: (path, name) =>
      change(path, name, (all) => {
        if (!all.delete(name)) throw failure("ENODATA", "xattr");
      }),
  };
  // The binding's src/lib.rs: a failed read is null, and any other failure has only a message.
  const asBinding =
    (name, call) =>
    (path, ...rest) => {
      try {
        return call(find(path), ...rest);
      } catch (error) {
        if (name === "getAttributeSync") return null;
        throw new Error(`${error.code} (os error ${errno[error.code]})`);
      }
    };
  return Object.fromEntries(Object.entries(calls).map(([name, call]) => [name, asBinding(name, call)]));
}

/** The Apple File System Guide, "How does Apple File System handle filenames?": case and normalisation are ignored. */
const folded = (name) => name.normalize("NFD").toLowerCase().toUpperCase().toLowerCase().normalize("NFD");

/** Returns the function that gives a path the spelling that the volume has for it. */
function finder({ root }) {
  const spell = (path) => {
    if (path === root) return path;
    const [folder, name] = [spell(dirname(path)), basename(path)];
    if (!real.statSync(folder, { throwIfNoEntry: false })?.isDirectory()) return join(folder, name);
    return join(folder, real.readdirSync(folder).find((other) => folded(other) === folded(name)) ?? name);
  };
  return (given) => {
    // The same guide: only valid UTF-8 is accepted.
    if (Buffer.isBuffer(given) && !Buffer.from(`${given}`).equals(given)) throw failure("EILSEQ", "open");
    if (typeof given !== "string") return given;
    const path = resolve(given);
    if (path.startsWith("/proc/")) return "/a Mac has no proc";
    if (!path.startsWith(`${root}/`)) return given;
    return spell(path) + (/\/\.?$/.exec(given)?.[0] ?? "");
  };
}

function patchFiles(model, find) {
  const store = storeFor(model);
  const isInside = (path) => typeof path === "string" && resolve(path).startsWith(`${model.root}/`);
  const hasHeader = (path) => model.volume === "exfat" && isInside(path) && !isHeaderName(path);
  const removeHeader = (path) => hasHeader(path) && isFile(headerOf(path)) && real.unlinkSync(headerOf(path));
  const checkMayDelete = (path) => {
    const list = model.volume === "apfs" && statOf(path) && store.load(path).get(ACCESS_LIST);
    // vfs_subr.c, vnode_authorize_delete.
    if (list && / deny (.*,)?delete\b/.test(`${list}`)) throw failure("EACCES", "rename");
  };
  const afterCreating = (path) => {
    // kpi_vfs.c, VNOP_CREATE and VNOP_MKDIR call xattrfile_remove, which takes a header that is empty or old.
    const header = hasHeader(path) && statOf(headerOf(path));
    if (header && (header.size === 0 || Date.now() - header.mtimeMs > STALE_AFTER_MS)) removeHeader(path);
    // Not in xnu: since macOS 13, what is made under an application from outside the App Store gets this attribute.
    if (!model.provenance || (model.volume === "exfat" && (!hasHeader(path) || statOf(headerOf(path))))) return;
    store.save(path, new Map([[PROVENANCE, Buffer.from("01020011223344556677aa", "hex")]]));
  };
  const creating =
    (call) =>
    (path, ...rest) => {
      const fresh = [];
      for (let at = path; isInside(at) && !statOf(at); at = dirname(at)) fresh.unshift(at);
      const result = call(path, ...rest);
      for (const made of fresh) if (statOf(made)) afterCreating(made);
      return result;
    };
  // kpi_vfs.c, VNOP_REMOVE and VNOP_RMDIR call xattrfile_remove with force.
  const removing = (call) => (path) => {
    checkMayDelete(path);
    call(path);
    removeHeader(path);
  };
  // sys/paths.h, _PATH_RSRCFORKSPEC.
  const forkAt = (path) => /\/\.\.namedfork\/rsrc$/.test(path) && store.load(dirname(dirname(path))).get(FORK);
  const calls = {
    mkdirSync: creating(real.mkdirSync),
    openSync: creating(real.openSync),
    writeFileSync: creating(real.writeFileSync),
    unlinkSync: removing(real.unlinkSync),
    rmdirSync: removing(real.rmdirSync),
    statSync: (path, options) => (forkAt(path) ? { size: forkAt(path).length } : real.statSync(path, options)),
    readFileSync: (path, options) => forkAt(path) || real.readFileSync(path, options),
  };
  const plain = "lstatSync readdirSync accessSync existsSync chmodSync chownSync utimesSync readlinkSync open".split(
    " ",
  );
  // Node's own functions call one another through `fs`, and must then find the real ones.
  let isInKernel = false;
  const install = (name, call) => {
    fs[name] = (...args) => {
      if (isInKernel) return real[name](...args);
      isInKernel = true;
      try {
        return call(...args);
      } finally {
        isInKernel = false;
      }
    };
  };
  const spelt = (path) => (/\/\.\.namedfork\//.test(path) ? path : find(path));
  for (const name of [...plain, ...Object.keys(calls)])
    install(name, (path, ...rest) => (calls[name] ?? real[name])(spelt(path), ...rest));
  install("symlinkSync", (target, path) => creating((at) => real.symlinkSync(target, at))(find(path)));
  install("linkSync", (from, to) => {
    // exFAT has no hard links.
    if (model.volume === "exfat") throw failure("ENOTSUP", "link");
    real.linkSync(find(from), find(to));
  });
  install("renameSync", (givenFrom, givenTo) => {
    const [from, found] = [find(givenFrom), find(givenTo)];
    // vfs_syscalls.c, renameat_internal: a file may be renamed to another spelling of its own name.
    const to = found === from ? join(dirname(from), basename(givenTo)) : found;
    for (const path of [from, to]) checkMayDelete(path);
    real.renameSync(from, to);
    // kpi_vfs.c, vn_rename: the header moves with its file. Where there is none, the one at the new name is deleted.
    if (!hasHeader(from)) return;
    if (isFile(headerOf(from))) real.renameSync(headerOf(from), headerOf(to));
    else if (isFile(headerOf(to))) real.unlinkSync(headerOf(to));
  });
  return (call) =>
    (...args) => {
      isInKernel = true;
      try {
        return call(...args);
      } finally {
        isInKernel = false;
      }
    };
}

/** chmod/chmod_acl.c, parse_entry. Gives the entry as ls/print.c, printacl, has it, or null where chmod would fail. */
function parseAccessEntry(entry) {
  const [, who, verb, words] = /^((?:user|group):[^:]+):(allow|deny):([a-z_,]+)$/.exec(entry) ?? [];
  const rights = words?.split(",").filter((word) => word !== "inherited");
  return who ? `${who}${words.includes("inherited") ? " inherited" : ""} ${verb} ${rights}` : null;
}

function patchPrograms(model, find, inKernel) {
  const store = storeFor(model);
  const { spawnSync } = childProcess;
  const programs = {
    "/bin/ls"(flags, path) {
      const list = model.volume === "apfs" && flags.includes("e") && store.load(path).get(ACCESS_LIST);
      const lines = list ? `${list}`.split("\n").map((entry, at) => ` ${at}: ${entry}\n`) : [];
      return { status: 0, stdout: `-rw-r--r--@ 1 ann  staff  0 Jan  1 00:00 ${path}\n${lines.join("")}` };
    },
    // chmod/chmod.c: -N clears the list, and -E reads one from standard input.
    "/bin/chmod"(flags, path, input = "") {
      const entries = input.split("\n").filter(Boolean).map(parseAccessEntry);
      if (entries.includes(null) || (flags === "-E" && entries.length === 0)) return { status: 1, stdout: "" };
      const all = store.load(path);
      if (flags === "-N") all.delete(ACCESS_LIST);
      else all.set(ACCESS_LIST, Buffer.from(entries.join("\n")));
      store.save(path, all);
      return { status: 0, stdout: "" };
    },
    // cp/utils.c, usage: BSD's cp has no long options.
    cp: () => ({ status: 64, stdout: "" }),
  };
  childProcess.spawnSync = (program, args, options) =>
    programs[program]
      ? inKernel(() => programs[program](args[0], find(args.at(-1)), options?.input))()
      : spawnSync(program, args, options);
}

function becomeMac(model) {
  // The binding chooses its binary by the platform, so it is loaded first.
  const binding = require("@napi-rs/xattr");
  const find = finder(model);
  const inKernel = patchFiles(model, find);
  for (const [name, call] of Object.entries(attributeCalls(model, find))) binding[name] = inKernel(call);
  patchPrograms(model, find, inKernel);
  syncBuiltinESMExports();
  Object.defineProperty(process, "platform", { value: "darwin" });
}

if (process.env.MAC_MODEL) becomeMac(JSON.parse(process.env.MAC_MODEL));

module.exports = { ACCESS_LIST, storeFor };
