// Container images, and a checker that follows every digest in one.
import { createHash } from "node:crypto";
import { gunzipSync, gzipSync } from "node:zlib";
import { expect } from "vitest";
import { bytes, utf8 } from "./bytes.js";
import { tar, tarMember } from "./tar.js";

const OCI = "application/vnd.oci.image";
export const hex = (data, algorithm = "sha256") => createHash(algorithm).update(data).digest("hex");
export const json = (value) => utf8(JSON.stringify(value));
export const parsed = (data) => JSON.parse(Buffer.from(data).toString());

const isLink = (data) => typeof data.link === "string";

/** `files` has the data by path, or `{ link }` for a symbolic link. */
export const tarOf = (files) =>
  tar(
    ...Object.entries(files).map(([name, data]) =>
      isLink(data)
        ? tarMember(name, "", { type: "2", link: data.link })
        : tarMember(name, bytes(data), { pax: name.length > 100 ? { path: name } : null }),
    ),
  );

/** The inverse of `tarOf`. */
export function untar(archive) {
  const [all, files] = [Buffer.from(archive), {}];
  const text = (at, length) => all.toString("utf8", at, at + length).replace(/\0.*/s, "");
  for (let at = 0, path = null; all[at]; ) {
    const [size, type] = [Number.parseInt(text(at + 124, 12), 8), text(at + 156, 1)];
    const data = bytes(all.subarray(at + 512, at + 512 + size));
    const name = path ?? text(at, 100);
    path = type === "x" ? /^\d+ path=(.*)$/m.exec(Buffer.from(data).toString())?.[1] : undefined;
    if (type !== "x") expect(files).not.toHaveProperty([name]);
    if (type !== "x") files[name] = type === "2" ? { link: text(at + 157, 100) } : data;
    at += 512 + Math.ceil(size / 512) * 512;
  }
  return files;
}

const configFor = (layers, algorithm) => ({
  architecture: "amd64",
  os: "linux",
  config: {},
  rootfs: { type: "layers", diff_ids: layers.map((layer) => `${algorithm}:${hex(layer, algorithm)}`) },
});

/** An OCI image layout in the making. */
export class Layout {
  files = { "oci-layout": json({ imageLayoutVersion: "1.0.0" }) };

  constructor(algorithm = "sha256") {
    this.algorithm = algorithm;
  }

  blob(mediaType, data, more = {}) {
    const digest = hex(data, this.algorithm);
    this.files[`blobs/${this.algorithm}/${digest}`] = data;
    return { mediaType, digest: `${this.algorithm}:${digest}`, size: data.length, ...more };
  }

  manifest(config, layers, more = {}) {
    const mediaType = `${OCI}.manifest.v1+json`;
    const configBlob = this.blob(`${OCI}.config.v1+json`, json(config));
    return this.blob(mediaType, json({ schemaVersion: 2, mediaType, config: configBlob, layers, ...more }));
  }

  /** `layers` are plain tars. */
  image(layers, { suffix = "+gzip", pack = suffix ? gzipSync : (layer) => layer, onLayer = {} } = {}) {
    const blobs = layers.map((layer) => this.blob(`${OCI}.layer.v1.tar${suffix}`, pack(layer), onLayer));
    return this.manifest(configFor(layers, this.algorithm), blobs);
  }

  index(manifests) {
    const mediaType = `${OCI}.index.v1+json`;
    return this.blob(mediaType, json({ schemaVersion: 2, mediaType, manifests }));
  }

  /** Gives the files. The first manifest is tagged `latest`. */
  finish(first, ...others) {
    const tagged = { ...first, annotations: { "org.opencontainers.image.ref.name": "latest" } };
    return { ...this.files, "index.json": json({ schemaVersion: 2, manifests: [tagged, ...others] }) };
  }
}

export function ociImage(layers, options = {}) {
  const layout = new Layout(options.algorithm);
  return layout.finish(layout.image(layers, options));
}

const dockerManifest = (Config, Layers, more) => json([{ Config, RepoTags: ["menu:latest"], Layers, ...more }]);

/** As `docker save` wrote it before version 25, or with `hasLinks` as Podman does. */
export function dockerImage(layers, { hasLinks = false } = {}) {
  const config = json(configFor(layers, "sha256"));
  const files = { [`${hex(config)}.json`]: config };
  const ids = layers.map((_, at) => hex(`id ${at}`));
  const paths = layers.map((layer, at) => {
    const path = hasLinks ? `${hex(layer)}.tar` : `${ids[at]}/layer.tar`;
    files[`${ids[at]}/json`] = json({ id: ids[at], parent: ids[at - 1] });
    files[path] = layer;
    if (hasLinks) files[`${ids[at]}/layer.tar`] = { link: `../${path}` };
    return path;
  });
  const repositories = json({ menu: { latest: ids.at(-1) } });
  return { ...files, "manifest.json": dockerManifest(`${hex(config)}.json`, paths), repositories };
}

/** As `docker save` writes it since version 25: a layout, with Docker's own two files beside it. */
export function dockerLayout(layers) {
  const files = ociImage(layers, { suffix: "" });
  const pathOf = ({ digest }) => `blobs/${digest.replace(":", "/")}`;
  const manifest = parsed(files[pathOf(parsed(files["index.json"]).manifests[0])]);
  const LayerSources = Object.fromEntries(manifest.layers.map((layer) => [layer.digest, layer]));
  return {
    ...files,
    "manifest.json": dockerManifest(pathOf(manifest.config), manifest.layers.map(pathOf), { LayerSources }),
    repositories: json({ menu: { latest: hex(layers.at(-1)) } }),
  };
}

/** Asserts that every digest and size holds, and gives the names in each layer of each image. */
export function checkImage(files, unpack = (data) => (data[0] === 0x1f ? gunzipSync(data) : data)) {
  const images = [];
  const digestLike = (stated, data) => `${stated.split(":")[0]}:${hex(data, stated.split(":")[0])}`;
  const blobOf = ({ digest, size }) => {
    const data = files[`blobs/${digest.replace(":", "/")}`];
    expect([digestLike(digest, data), data.length]).toEqual([digest, size]);
    return data;
  };
  const checkLayers = (config, layers) => {
    const diffIds = parsed(config).rootfs?.diff_ids;
    if (!diffIds) return;
    expect(layers.map((layer, at) => digestLike(diffIds[at], unpack(layer)))).toEqual(diffIds);
    images.push(layers.map((layer) => Object.keys(untar(unpack(layer)))));
  };
  const follow = ({ manifests = [], config, layers, subject }) => {
    for (const manifest of manifests) follow(parsed(blobOf(manifest)));
    if (subject) blobOf(subject);
    if (config) checkLayers(blobOf(config), layers.map(blobOf));
  };
  for (const [path, data] of Object.entries(files)) {
    const [, algorithm = "sha256", name] = /^(?:blobs\/(\w+)\/)?([0-9a-f]{64,})(?:\.json|\.tar)?$/.exec(path) ?? [];
    if (name) expect(hex(data, algorithm)).toBe(name);
    if (isLink(data)) expect(files).toHaveProperty([data.link.replace("../", "")]);
  }
  if (files["index.json"]) follow(parsed(files["index.json"]));
  for (const { Config, Layers, LayerSources = {} } of files["manifest.json"] ? parsed(files["manifest.json"]) : []) {
    checkLayers(
      files[Config],
      Layers.map((path) => files[path]),
    );
    for (const [digest, source] of Object.entries(LayerSources))
      expect(digestLike(digest, blobOf(source))).toBe(digest);
  }
  return images;
}
