import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { gunzipSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { open, planStrip, writeFolder, writeInPlace } from "../../../src/node/index.js";
import { HEADER } from "../../support/apple.js";
import { bytes } from "../../support/bytes.js";
import { workspace } from "../../support/cli.js";
import {
  checkImage,
  dockerImage,
  dockerLayout,
  hex,
  json,
  Layout,
  ociImage,
  parsed,
  tarOf,
  untar,
} from "../../support/images.js";
import { planned, stripped } from "../../support/library.js";
import { fixed } from "../../support/packages.js";
import { run, scratch, testWith } from "../../support/tools.js";
import { contentsOf, zip } from "../../support/zip.js";

const NESTED = { nested: true };
const DS_STORE = "\0\0\0\x01Bud1";
const LAYERS = [
  tarOf({ "app/": "", "app/._main": HEADER, "app/main": "main", "app/old": "old", "app/.DS_Store": DS_STORE }),
  tarOf({ clean: "clean" }),
  tarOf({ "app/.wh.old": "", "app/.wh..DS_Store": "", "etc/.wh..wh..opq": "", "._new": HEADER, new: "new" }),
];
const CLEANED = [
  ["app/", "app/main", "app/old"],
  ["clean"],
  ["app/.wh.old", "app/.wh..DS_Store", "etc/.wh..wh..opq", "new"],
];

const cleaned = async (files) => untar((await stripped(tarOf(files), NESTED)).output);
const within = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([path, data]) => [folder + path, data]));
const outOf = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([path, data]) => [path.replace(folder, ""), data]));

describe.each([
  ["a layout", ociImage(LAYERS), 1],
  ["a layout with plain layers", ociImage(LAYERS, { suffix: "" }), 1],
  ["a layout with SHA-512", ociImage(LAYERS, { algorithm: "sha512" }), 1],
  ["Docker's older format", dockerImage(LAYERS), 1],
  ["Podman's, with links", dockerImage(LAYERS, { hasLinks: true }), 1],
  ["Docker's layout", dockerLayout(LAYERS), 2],
])("%s", (_, files, manifests) => {
  const expected = Array(manifests).fill(CLEANED);

  test("is renewed, and is then clean", async () => {
    const { plan, output } = await stripped(tarOf(files), NESTED);
    expect(checkImage(untar(output))).toEqual(expected);
    expect(Object.keys(untar(output)).length).toBe(Object.keys(files).length);
    expect(plan.renewed).toEqual([{ kind: "image", path: null }]);
    expect((await planned(output, NESTED)).isClean).toBe(true);
  });

  test("in a folder of a compressed tar, inside a ZIP", async () => {
    const { output } = await stripped(zip([["a.tgz", gzipSync(tarOf(within("./out/", files)))]]), NESTED);
    expect(checkImage(outOf("./out/", untar(gunzipSync(contentsOf(output)["a.tgz"]))))).toEqual(expected);
  });
});

test("Docker's list of tags follows the top layer", async () => {
  const files = await cleaned(dockerLayout(LAYERS));
  expect(`blobs/sha256/${parsed(files.repositories).menu.latest}`).toBe(parsed(files["manifest.json"])[0].Layers[2]);
});

test("a layout in a ZIP is renewed, also while fix lifts it", async () => {
  const input = zip(Object.entries(within("out/", ociImage(LAYERS))));
  expect(checkImage(outOf("out/", contentsOf((await stripped(input, NESTED)).output)))).toEqual([CLEANED]);
  expect(checkImage(contentsOf((await fixed(input, { ...NESTED, repair: ["wrapper-folder"] })).output))).toEqual([
    CLEANED,
  ]);
});

test.each([
  ["in place", ociImage(LAYERS), (plan) => writeInPlace(plan), "in"],
  ["in place, in Docker's format", dockerImage(LAYERS), (plan) => writeInPlace(plan), "in"],
  ["in place, with links", dockerImage(LAYERS, { hasLinks: true }), (plan) => writeInPlace(plan), "in"],
  ["in a copy", ociImage(LAYERS), (plan, top) => writeFolder(join(top, "out"), (to) => plan.write(to)), "out"],
])("a folder is renewed %s", async (_, files, write, result) => {
  const top = scratch();
  for (const [path, data] of Object.entries(within(`${top}/in/`, files))) {
    mkdirSync(dirname(path), { recursive: true });
    if (data.link) symlinkSync(data.link, path);
    else writeFileSync(path, data);
  }
  const archive = await open(join(top, "in"));
  await write(await planStrip(archive, NESTED), top).finally(() => archive.close());
  const paths = readdirSync(join(top, result), { recursive: true, withFileTypes: true })
    .filter((entry) => !entry.isDirectory())
    .map((entry) => join(entry.parentPath, entry.name));
  const after = Object.fromEntries(paths.map((path) => [relative(join(top, result), path), readFileSync(path)]));
  expect([checkImage(after), paths.length]).toEqual([[CLEANED], Object.keys(files).length]);
});

test("images that share layers, under indexes, are all renewed, and one that is clean keeps its digest", async () => {
  const layout = new Layout();
  const clean = layout.image([LAYERS[1]]);
  const inner = layout.index([layout.image(LAYERS), layout.image([LAYERS[0]], { suffix: "" })]);
  const files = await cleaned(layout.finish(layout.index([inner]), clean));
  expect(checkImage(files)).toEqual([CLEANED, [CLEANED[0]], [CLEANED[1]]]);
  expect(parsed(files["index.json"]).manifests[1]).toEqual(clean);
});

test("layers that differ only in their junk become one blob", async () => {
  const layers = [{ a: "a" }, { a: "a", ".DS_Store": DS_STORE }, { "._a": HEADER, a: "a" }].map(tarOf);
  const files = await cleaned(ociImage(layers, { suffix: "" }));
  expect([checkImage(files), Object.keys(files).length]).toEqual([[[["a"], ["a"], ["a"]]], 5]);
});

test("a descriptor's own copy of a layer goes", async () => {
  const onLayer = { data: Buffer.from(LAYERS[0]).toString("base64") };
  const files = await cleaned(ociImage([LAYERS[0]], { suffix: "", onLayer }));
  expect(Object.values(files).filter((data) => Buffer.from(data).includes('"data"'))).toEqual([]);
});

/** An image, and a manifest that says something about it. */
function withStatement(mediaType, hasSubject = true) {
  const layout = new Layout();
  const image = layout.image(LAYERS);
  const statement = layout.blob(mediaType, json({ subject: [{ digest: { sha256: image.digest.slice(7) } }] }));
  const about = layout.manifest({}, [statement], hasSubject ? { subject: image } : {});
  return layout.finish(image, { ...about, annotations: { "vnd.docker.reference.digest": image.digest } });
}

test("an attestation that is not signed follows its image", async () => {
  const files = await cleaned(withStatement("application/vnd.in-toto+json"));
  expect(checkImage(files)).toEqual([CLEANED]);
  const blob = ({ digest }) => parsed(files[`blobs/sha256/${digest.slice(7)}`]);
  const [image, about] = parsed(files["index.json"]).manifests;
  expect(about.annotations["vnd.docker.reference.digest"]).toBe(image.digest);
  expect(`sha256:${blob(blob(about).layers[0]).subject[0].digest.sha256}`).toBe(image.digest);
});

const damaged = { ...ociImage([LAYERS[0]], { suffix: "" }), [`blobs/sha256/${hex(LAYERS[0])}`]: LAYERS[2] };

test.each([
  ["Cosign's signature", withStatement("application/vnd.dev.cosign.simplesigning.v1+json", false), "is signed"],
  ["Notary's", withStatement("application/jose+json"), "is signed"],
  ["a signed attestation", withStatement("application/vnd.dsse.envelope.v1+json"), "is signed"],
  [
    "an eStargz layer",
    ociImage(LAYERS, { onLayer: { annotations: { "containerd.io/snapshot/stargz/toc.digest": "a" } } }),
    "an index",
  ],
  ["a foreign layer", ociImage(LAYERS, { onLayer: { urls: ["https://example.com/layer"] } }), "download"],
  ["a damaged layer", damaged, "does not match"],
])("an image with %s is refused", async (_, files, reason) => {
  await expect(stripped(tarOf(files), NESTED)).rejects.toMatchObject({
    code: "strip.signature",
    message: expect.stringContaining(reason),
  });
});

test("junk beside the blobs goes from a signed image", async () => {
  const files = { ...withStatement("application/jose+json") };
  const { output } = await stripped(tarOf({ ...files, "blobs/.DS_Store": DS_STORE }));
  expect(untar(output)).toEqual(Object.fromEntries(Object.entries(files).map(([path, data]) => [path, bytes(data)])));
});

test("a search changes an image's layers only together with the rest", () => {
  const files = ociImage(LAYERS);
  const { zipfork, tree, read } = workspace(within("top/image/", files));
  const now = () => Object.fromEntries(tree("top/image").map((path) => [path, read(`top/image/${path}`)]));
  expect(zipfork("strip -i -r top/image/blobs").status).toBe(3);
  expect(Object.keys(now())).toEqual(Object.keys(files).sort());
  expect(checkImage(now())[0][0]).toContain("app/.DS_Store");
  expect(zipfork("strip -i -r top")).toMatchObject({
    status: 0,
    out: expect.stringContaining("digests of the image"),
  });
  expect(checkImage(now())).toEqual([CLEANED]);
});

test("no cleaned copy gets the name of its old digest", () => {
  const own = `cache/${hex(LAYERS[0], "sha1")}.tar`;
  const { zipfork, tree, read } = workspace({ ...within("image/", ociImage(LAYERS)), [own]: LAYERS[0] });
  expect(zipfork("strip -r . -o out")).toMatchObject({ status: 3, err: expect.stringContaining("container image") });
  const copies = tree("out");
  // Only the layer that was clean already.
  expect(copies).toEqual([`image/blobs/sha256/${hex(read(`out/${copies[0]}`))}`]);
  expect(zipfork(`strip ${own} -o other.tar`).status).toBe(0);
});

test("an archive on disk that is named after its digest is not changed in place", () => {
  const [own, other] = [`cache/${hex(LAYERS[0], "sha1")}.tar`, `cache/${hex("other", "sha1")}.tar`];
  const { zipfork } = workspace({ [own]: LAYERS[0], [other]: LAYERS[0] });
  expect([zipfork(["strip", "-i", own]).status, zipfork(["strip", "-i", other]).status]).toEqual([3, 0]);
});

async function cleanedOnDisk(files) {
  const cwd = scratch();
  writeFileSync(join(cwd, "image.tar"), tarOf(files));
  const archive = await open(join(cwd, "image.tar"));
  await writeInPlace(await planStrip(archive, NESTED)).finally(() => archive.close());
  return cwd;
}

const zstd = (input) => run("zstd", ["-c"], { input }).bytes;

describe.each([
  ["gzip layers", () => ociImage(LAYERS), "oci-archive"],
  ["zstd layers", () => ociImage(LAYERS, { suffix: "+zstd", pack: zstd }), "oci-archive"],
  ["Docker's layout", () => dockerLayout(LAYERS), "oci-archive"],
  ["Docker's layout", () => dockerLayout(LAYERS), "docker-archive"],
  ["Docker's older format", () => dockerImage(LAYERS), "docker-archive"],
  ["Podman's", () => dockerImage(LAYERS, { hasLinks: true }), "docker-archive"],
])("%s", (_, build, transport) => {
  testWith(
    "skopeo",
    "umoci",
    "zstd",
  )(`skopeo copies it as ${transport}, and umoci unpacks that`, async () => {
    const cwd = await cleanedOnDisk(build());
    const copied = run(
      "skopeo",
      ["--insecure-policy", "copy", "--dest-compress-format", "gzip", `${transport}:image.tar`, "oci:copy:latest"],
      { cwd },
    );
    expect(copied).toMatchObject({ status: 0 });
    expect(run("umoci", ["unpack", "--rootless", "--image", "copy:latest", "bundle"], { cwd })).toMatchObject({
      status: 0,
    });
    expect(
      readdirSync(join(cwd, "bundle/rootfs"), { recursive: true })
        .filter((path) => path !== "etc")
        .sort(),
    ).toEqual(["app", "app/main", "clean", "new"]);
  });
});

testWith("tar", "zip", "unzip").each([
  ["a.tar", "tar -cf a.tar caf*", "tar -xf a.tar -C out"],
  ["a.tgz", "tar -czf a.tgz caf*", "tar -xf a.tgz -C out"],
  ["a.zip --encoding latin1", "LC_ALL=C zip -qr -UN=No a.zip caf*", "LC_ALL=C unzip -q a.zip -d out"],
])("in %s, a folder whose name is not UTF-8 keeps its bytes for the renamed blobs too", (input, pack, unpack) => {
  const { zipfork, shell, tree, read } = workspace(within("image/", ociImage(LAYERS)));
  shell(`mv image "$(printf 'caf\\351')"; ${pack}`);
  expect(zipfork(`strip -i --nested ${input}`).status).toBe(0);
  shell(`mkdir out; ${unpack}; mv -T out/* after`);
  expect(checkImage(Object.fromEntries(tree("after").map((name) => [name, read(`after/${name}`)])))).toEqual([CLEANED]);
});
