// For a package of each kind, with junk planted anywhere, strip and fix refuse or give a package that is still valid.
import { createHash } from "node:crypto";
import { posix } from "node:path";
import { describe, expect, test } from "vitest";
import { Random } from "../../../scripts/random.js";
import { HEADER } from "../../support/apple.js";
import { bytes, utf8, zeros } from "../../support/bytes.js";
import { workspace } from "../../support/cli.js";
import { checkImage, dockerImage, dockerLayout, ociImage, tarOf, untar } from "../../support/images.js";
import { stripped } from "../../support/library.js";
import { book, fixed, wheel } from "../../support/packages.js";
import { asTar, asZip, DS_STORE, packed, SIGNED_KINDS, sealedEntries, under } from "../../support/signed-packages.js";
import { testWith } from "../../support/tools.js";
import { contentsOf, extra, namesIn, pair, readZip, zip } from "../../support/zip.js";

const FOLDERS = ["", "lib/", "lib/deep/", "café & co/", `${"long-".repeat(14)}é/`];
const DIRTY = zip(pair("inner"));
const JUNK_NAME = /(^|\/)(\.DS_Store$|\._|__MACOSX\/)/;
const ROUNDS = 8;

const filesOf = (archive) => (archive[257] === 0x75 ? untar(archive) : contentsOf(archive));
const textOf = (data) => Buffer.from(data).toString();
const digest = (name, data, form = "hex") => createHash(name).update(data).digest(form);

function someFiles(random) {
  return Object.fromEntries(["a.txt", "b 100%.js"].map((name) => [random.pick(FOLDERS) + name, utf8(`in ${name}`)]));
}

/** One to three pieces of junk, for a package that holds `files`. */
function someJunk(random, files) {
  const piece = () => {
    const { dir, base } = posix.parse(random.pick(Object.keys(files)));
    return random.pick([
      [`${random.pick(FOLDERS)}.DS_Store`, DS_STORE],
      [posix.join(dir, `._${base}`), HEADER],
      [posix.join("__MACOSX", dir, `._${base}`), HEADER],
    ]);
  };
  return Object.fromEntries(Array.from({ length: 1 + random.below(3) }, piece));
}

/** What strip and fix give, or null for a refusal. */
async function outcomes(input, name) {
  const orRefusal = (work) =>
    work.then(
      ({ output }) => output,
      (error) => {
        expect(error.name).toBe("ContentLossError");
        return null;
      },
    );
  const options = { name, nested: true };
  return [await orRefusal(stripped(input, options)), await orRefusal(fixed(input, options))];
}

function expectNoJunk(files) {
  expect(Object.keys(files).filter((path) => JUNK_NAME.test(path))).toEqual([]);
  for (const [path, data] of Object.entries(files))
    if (path.endsWith("inner.zip")) expect(namesIn(data)).toEqual(["inner"]);
}

describe.each(Object.entries(SIGNED_KINDS))("%s", (title, kind) => {
  test("junk is removed exactly where the seal does not cover it", async () => {
    const random = new Random(title.length * 31 + title.charCodeAt(0));
    for (let round = 0; round < ROUNDS; round++) {
      const files = someFiles(random);
      const isJunkSealed = round % 2 === 1;
      const before = !isJunkSealed ? {} : round === 1 ? { "lib/inner.zip": DIRTY } : someJunk(random, files);
      const later = isJunkSealed && random.below(2) ? {} : someJunk(random, files);
      const wrapper = kind.isWhole ? "" : random.pick(["", "", "Desktop/"]);
      const sealed = sealedEntries(kind, { ...files, ...before });
      const input = packed(kind, under(wrapper, sealedEntries(kind, { ...files, ...before }, later)));
      for (const output of await outcomes(input, kind.name)) {
        expect(output === null, `round ${round}`).toBe(isJunkSealed || !!kind.isWhole);
        if (output === null) continue;
        // The seal cannot be made anew, so it holds exactly if it and all that it covers are as they were.
        const left = filesOf(output);
        const isLifted = !Object.keys(left)[0].startsWith(wrapper);
        expect(left).toEqual(under(isLifted ? "" : wrapper, sealed));
      }
    }
  });
});

const sumsOf = (name, files, gap = "  ") =>
  utf8(
    Object.entries(files)
      .map(([path, data]) => `${digest(name, data)}${gap}${path}\n`)
      .join(""),
  );

/** Asserts that each line of a checksum list holds, and gives the paths. */
function checkSums(name, files, list, decode = (path) => path) {
  const lines = Array.from(textOf(files[list]).matchAll(/^(\w+) [ *](.+)$/gm), ([, sum, path]) => [sum, decode(path)]);
  for (const [sum, path] of lines) expect(digest(name, files[posix.join(posix.dirname(list), path)])).toBe(sum);
  return lines.map(([, path]) => path).sort();
}

const oxumOf = (payload) => `Payload-Oxum: ${bytes(...payload).length}.${payload.length}\n`;

/** Every file starts on a multiple of 64 bytes. */
function usdz(files) {
  let at = 0;
  const entries = Object.entries(files).map(([name, data]) => {
    const start = at + 30 + utf8(name).length + 4;
    at = start + (-start & 63) + data.length;
    return [name, data, { method: 0, extras: "", localExtras: extra(0x1986, zeros(-start & 63)) }];
  });
  return zip(entries);
}

const checksumList = (name, list, own, gap) => ({
  name: "menu.zip",
  build: (files, later) => asZip(under("menu/", { ...own, ...files, [list]: sumsOf(name, files, gap), ...later })),
  check: (files, real) => expect(checkSums(name, files, `menu/${list}`)).toEqual(expect.arrayContaining(real)),
});

const image = (make) => ({
  name: "image.tar",
  build: (files, later) => tarOf({ ...make([asTar({ base: bytes("base") }), asTar(files)]), ...later }),
  check(files, real) {
    const images = checkImage(files);
    expect(images.length).toBeGreaterThan(0);
    for (const [, layer] of images) expect(layer.sort()).toEqual(real);
  },
});

/** `build` seals `files` and then adds `later`. `check` gets the result's files, the paths that are no junk, and its bytes. */
const RENEWED_KINDS = {
  wheel: {
    name: "menu-1.0-py3-none-any.whl",
    build: (files, later) => {
      const { "menu-1.0.dist-info/RECORD": record, ...rest } = wheel(files);
      return asZip({ ...rest, "menu-1.0.dist-info/RECORD": utf8(record), ...later });
    },
    check(files) {
      const rows = textOf(files["menu-1.0.dist-info/RECORD"]).trim().split("\r\n");
      const rowFor = ([path, data]) =>
        path.endsWith("RECORD") ? `${path},,` : `${path},sha256=${digest("sha256", data, "base64url")},${data.length}`;
      expect(rows.sort()).toEqual(Object.entries(files).map(rowFor).sort());
    },
  },
  EPUB: {
    name: "menu.epub",
    build(files, later) {
      const href = (path) => path.split("/").map(encodeURIComponent).join("/");
      const items = Object.keys(files).map((path, at) => `<item id="i${at}" href="${href(path)}" media-type="a/b"/>`);
      const { mimetype, ...rest } = book({ chapter: "menu.xhtml", items: items.join("") });
      const spine = items.map((_, at) => `<itemref idref="i${at}"/>`).join("");
      rest["text/book.opf"] = rest["text/book.opf"].replace("</spine>", `${spine}</spine>`);
      return asZip({ mimetype, ...rest, ...under("text/", files), ...later });
    },
    check(files, real) {
      const all = (pattern) => Array.from(textOf(files["text/book.opf"]).matchAll(pattern), ([, value]) => value);
      expect(
        all(/<item [^>]*href="(.*?)"/g)
          .map(decodeURIComponent)
          .sort(),
      ).toEqual([...real, "menu.xhtml"].sort());
      expect(all(/idref="(.*?)"/g).sort()).toEqual(all(/<item id="(.*?)"/g).sort());
      for (const path of real) expect(files).toHaveProperty([`text/${path}`]);
    },
  },
  BagIt: {
    name: "bag.zip",
    build(files, later) {
      const payload = under("data/", files);
      const tags = {
        "bagit.txt": bytes("BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n"),
        "bag-info.txt": bytes(oxumOf(Object.values(payload))),
        "manifest-sha256.txt": utf8(textOf(sumsOf("sha256", payload)).replaceAll("%", "%25")),
      };
      return asZip(under("bag/", { ...tags, "tagmanifest-md5.txt": sumsOf("md5", tags), ...payload, ...later }));
    },
    check(files, real) {
      const paths = real.map((path) => `data/${path}`);
      expect(checkSums("sha256", files, "bag/manifest-sha256.txt", (path) => path.replaceAll("%25", "%"))).toEqual(
        paths,
      );
      expect(checkSums("md5", files, "bag/tagmanifest-md5.txt")).toHaveLength(3);
      expect(textOf(files["bag/bag-info.txt"])).toBe(oxumOf(paths.map((path) => files[`bag/${path}`])));
    },
  },
  "checksum list": checksumList("sha256", "SHA256SUMS", {}),
  R: checksumList("md5", "MD5", { DESCRIPTION: "Package: menu\n" }, " *"),
  USDZ: {
    name: "menu.usdz",
    build: (files, later) => usdz({ "menu.usda": bytes("#usda 1.0\n"), ...later, ...files, "last.png": bytes("x") }),
    check(_, __, output) {
      for (const { raw } of readZip(output)) {
        const start = Buffer.from(output).indexOf(raw) + 30 + raw.readUInt16LE(26) + raw.readUInt16LE(28);
        expect(start % 64).toBe(0);
      }
    },
  },
  "OCI image": image(ociImage),
  "Docker image": image(dockerImage),
  "Docker image in a layout": image(dockerLayout),
};

test.each(Object.entries(RENEWED_KINDS))("%s is cleaned, and still valid", async (title, { name, build, check }) => {
  const random = new Random(title.length * 31 + title.charCodeAt(0));
  for (let round = 0; round < ROUNDS; round++) {
    const files = { ...someFiles(random), ...(round % 3 === 0 && { "lib/inner.zip": DIRTY }) };
    const [before, later] = [round % 4 !== 0, round % 2 === 0].map((has) => (has ? someJunk(random, files) : {}));
    for (const output of await outcomes(build({ ...before, ...files }, later), name)) {
      expect(output, `round ${round}`).not.toBeNull();
      expectNoJunk(filesOf(output));
      check(filesOf(output), Object.keys(files).sort(), output);
    }
  }
});

testWith("keytool", "jarsigner")(
  "jarsigner accepts a JAR that was cleaned of what it did not sign",
  { timeout: 60_000 },
  async () => {
    const files = { "META-INF/MANIFEST.MF": "Manifest-Version: 1.0\r\n", [`${FOLDERS[4]}a.txt`]: "a" };
    const sealedJunk = { [`${FOLDERS[4]}.DS_Store`]: DS_STORE };
    const { tool, read, write } = workspace({
      "good.jar": asZip(files),
      "bad.jar": asZip({ ...files, ...sealedJunk }),
    });
    const store = ["-keystore", "keys", "-storepass", "secret"];
    tool("keytool", ["-genkeypair", "-keyalg", "EC", "-alias", "me", "-dname", "CN=me", ...store]);
    for (const jar of ["good.jar", "bad.jar"]) expect(tool("jarsigner", [...store, jar, "me"]).status).toBe(0);
    expect(await outcomes(read("bad.jar"), "bad.jar")).toEqual([null, null]);
    const input = asZip({ ...sealedJunk, ...contentsOf(read("good.jar")), "__MACOSX/META-INF/._ME.SF": HEADER });
    for (const output of await outcomes(input, "good.jar")) {
      write("out.jar", output);
      expectNoJunk(filesOf(output));
      expect(tool("jarsigner", ["-verify", "-strict", ...store, "out.jar"])).toMatchObject({
        status: 0,
        out: expect.stringContaining("jar verified"),
      });
    }
  },
);
