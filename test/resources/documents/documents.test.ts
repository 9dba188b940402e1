import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { unzipSync } from "fflate";
import { expect, test } from "vitest";
import { DEFAULT_LIMITS } from "../../../src/base/limits.js";
import { flattenMovie } from "../../../src/resources/documents/movie.js";
import { convertSoundDesigner } from "../../../src/resources/documents/sound-designer.js";
import { ForkIndex } from "../../../src/resources/fork-index.js";
import { be32, be64, bytes, hex, latin1, le16, le32, zeros } from "../../support/bytes.js";
import { workspace } from "../../support/cli.js";
import { atom, compressedIndex, movie, soundDesigner, styledText, track, zipped } from "../../support/documents.js";
import { all, written } from "../../support/library.js";
import { picture, resource } from "../../support/resources.js";
import { CORPUS, run, scratch, testWith } from "../../support/tools.js";
import { zip } from "../../support/zip.js";
import { OPTIONS, pixelsOf, textOf } from "../helpers.js";

const recovered = (name, document, options) => written("recover", zipped(name, document), options);
const problemsOf = ({ diagnostics }) =>
  diagnostics.filter(({ code }) => /^(resource|limit)\./.test(code)).map(({ code, message }) => `${code} ${message}`);
const fromCorpus = (name) => readFileSync(join(CORPUS, "classic", name));

function framesOf(file) {
  const path = join(scratch(), "file");
  writeFileSync(path, file);
  const { out, err } = run("ffmpeg", ["-v", "warning", "-i", path, "-f", "framemd5", "-"]);
  expect(err.replace(/^Guessed Channel Layout.*\n/gm, "")).toBe("");
  return out;
}

// Movies

testWith("ffmpeg")("a movie with picture and sound plays as before its index went to the fork", async () => {
  const path = join(scratch(), "flat.mov");
  run("ffmpeg", [
    ..."-f lavfi -i testsrc=d=0.4:s=32x24 -f lavfi -i sine=d=0.4 -c:v qtrle -c:a pcm_s16be".split(" "),
    path,
  ]);
  const flat = readFileSync(path);
  const moovAt = flat.lastIndexOf("moov") - 4;
  const moov = flat.subarray(moovAt);
  // With its first atoms wiped, the data fork is bare media, as the oldest movies have it.
  const data = Buffer.from(flat.subarray(0, moovAt)).fill(0, 0, flat.indexOf("mdat") + 4);
  const expected = framesOf(flat);
  for (const index of [moov, compressedIndex(moov)]) {
    const { files, names, diagnostics } = await recovered("Clip.MooV", movie({ moov: index, data }));
    expect([names, diagnostics]).toEqual([["Clip.MooV/Clip.mov", "Clip.MooV/raw/moov 128.bin"], []]);
    expect(framesOf(files[names[0]])).toBe(expected);
  }
});

testWith("ffmpeg", "corpus")("a real movie has the frames of its flat twin", async () => {
  const { files } = await written("recover", fromCorpus("movie-index-in-fork.zip"));
  expect(framesOf(files["Demo House.mov/Demo House.mov"])).toBe(framesOf(fromCorpus("movie-flat.mov")));
});

test("a movie over 4 GiB gets 64-bit offsets, and its index is out before its data is read", async () => {
  const { resources } = movie({ moov: atom("moov", track({ offsets: [2 ** 32 - 1] })) });
  const [file] = flattenMovie({ size: 2 ** 32, read: expect.unreachable }, new ForkIndex(resources, OPTIONS)).files;
  const { value: start } = await file.chunks.next();
  expect(start.slice(-36)).toEqual(
    bytes("co64", be32(0, 1), be64(start.length + 2 ** 32 - 1), be32(1), "mdat", be64(2 ** 32 + 16)),
  );
  expect(file.size).toBe(start.length + 2 ** 32);
});

test.each([
  ["only refers to other files", [track({ references: [0] })], 0, /^resource.unsupported .*other files/],
  ["has one track in another file", [track(), track({ references: [0] })], 1, /^resource.incomplete .*1 track/],
  ["has lost the end of its data", [track({ offsets: [0, 900] })], 1, /^resource.damaged .*ends before/],
  ["has a broken index", [bytes(be32(99), "trak")], 0, /^resource.damaged QuickTime movie/],
])("a movie that %s says so", async (_, tracks, count, problem) => {
  const result = await recovered("a", movie({ moov: atom("moov", ...tracks) }));
  expect([result.summary.recovered.movie ?? 0, problemsOf(result)]).toEqual([count, [expect.stringMatching(problem)]]);
});

testWith("ffmpeg").each(["qtrle", "rawvideo"])("a %s movie that lacks its last byte says so", async (codec) => {
  const path = join(scratch(), "flat.mov");
  run("ffmpeg", [..."-f lavfi -i testsrc=d=0.4:s=32x24 -c:v".split(" "), codec, path]);
  const flat = readFileSync(path);
  const moovAt = flat.lastIndexOf("moov") - 4;
  const cutAt = async (end) =>
    problemsOf(await recovered("a", movie({ moov: flat.subarray(moovAt), data: flat.subarray(0, end) })));
  expect([await cutAt(moovAt), await cutAt(moovAt - 1)]).toEqual([[], [expect.stringContaining("ends before")]]);
});

test("the command converts a PICT file that is named by itself and has no Mac metadata", () => {
  const { zipfork, tree } = workspace({ "a.pict": bytes(zeros(512), picture()), "a.txt": "text" });
  expect([zipfork("recover a.pict -o out").status, tree("out")]).toEqual([
    0,
    ["a.pict/a.pict", "a.pict/a.png", "index.html"],
  ]);
  expect(zipfork("recover a.txt -o out").status).toBe(2);
});

test("the library opens such a file only when asked for pictures", async () => {
  const data = bytes(zeros(512), picture());
  const { path } = workspace({ "a.pict": data });
  for (const input of [path("a.pict"), new File([data], "a.pict")]) {
    expect((await written("recover", input, { pictures: true })).names).toEqual(["a.pict/a.pict", "a.pict/a.png"]);
    await expect(written("recover", input)).rejects.toMatchObject({ code: "input.unknown" });
  }
});

testWith("corpus")("a .dfont whose font comes out is given back", async () => {
  expect((await written("recover", fromCorpus("type1.dfont"))).summary.needMerge).toEqual([]);
});

// Sound Designer II

test.each([
  [["2", "48000.0000", "2"], "Sd2f", [2, 48000, 16], "3412 0180 ff00"],
  [["1", "22254,5454", "1"], null, [1, 22255, 8], "92b4 0081 807f"],
  [["3", " 44100", "1"], "Sd2f", [1, 44100, 24], "803412 ff0001"],
])("Sound Designer II with the strings %s becomes a WAV", async (format, fileType, [channels, rate, bits], samples) => {
  const twice = (text) => hex(`${text} ${text}`);
  const { files, diagnostics } = await recovered(
    "a.sd2",
    soundDesigner({ format, fileType, data: twice("1234 8001 00ff") }),
  );
  const frameSize = (channels * bits) / 8;
  const fields = bytes(le16(1, channels), le32(rate, rate * frameSize), le16(frameSize, bits));
  expect(files["a.sd2/a.wav"]).toEqual(
    bytes("RIFF", le32(48), "WAVEfmt ", le32(16), fields, "data", le32(12), twice(samples)),
  );
  expect([Object.keys(files).length, diagnostics]).toEqual([4, []]);
});

test("frames may be split between chunks, and part of one at the end is reported", async () => {
  const fork = new ForkIndex(soundDesigner({ format: ["3", "8000", "1"] }).resources, OPTIONS);
  const { files, problem } = convertSoundDesigner(
    { size: 10, read: () => ["01", "0203 0405", "06 070809 0a"].map(hex) },
    fork,
  );
  expect(bytes(...(await all(files[0].chunks))).slice(44)).toEqual(hex("030201 060504 090807 00"));
  expect(problem.message).toContain("part of a frame (1 byte)");
});

test("a Sound Designer II file without a rate says what is missing", async () => {
  const result = await recovered("a", soundDesigner({ format: ["2", "fast", "2"] }));
  expect(problemsOf(result)).toEqual([
    "resource.damaged Sound Designer II file: STR 1001 does not give its sample rate",
  ]);
});

testWith("corpus", "sox")(
  "libsndfile's Sound Designer II becomes a WAV that sox reads as the same samples",
  async () => {
    const input = fromCorpus("sound-designer-libsndfile.zip");
    const wav = (await written("recover", input)).files["tone.sd2/tone.wav"];
    const { bytes: samples, err } = run("sox", "-D -t wav - -t raw -r 44100 -c 2 -b 16 -e signed -B -".split(" "), {
      input: wav,
    });
    expect([err, latin1(samples)]).toEqual(["", latin1(unzipSync(input)["tone.sd2"])]);
  },
);

// SimpleText

const pageOf = async (fields) =>
  textOf({ bytes: (await recovered("Read Me", styledText(fields))).files["Read Me/Read Me.html"] });
const spansOf = (page) => [...page.matchAll(/<span style="(.*?)">(.*?)<\/span>/gs)].map((match) => match.slice(1));

test("each run of a SimpleText document has its style, and runs past the end are ignored", async () => {
  const runs = [{}, { start: 5, font: 20, face: 7, size: 24, colour: [0xffff, 0x8000, 0] }, { start: 99 }];
  expect(spansOf(await pageOf({ text: "Caf\x8e\r  two", runs }))).toEqual([
    [expect.stringMatching(/'Geneva'.*12px.*color:#000000/), "Café\n"],
    [expect.stringMatching(/'Times'.*24px.*bold.*italic.*underline.*color:#ff8000/), "  two"],
  ]);
});

test("its text and its name stay text", async () => {
  const { files } = await recovered("<i>", styledText({ text: "<script>&amp;", runs: [{}] }));
  const page = textOf({ bytes: files["_i_/_i_.html"] });
  expect([spansOf(page)[0][1], page.match(/<title>.*/)[0]]).toEqual([
    "&lt;script&gt;&amp;amp;",
    "<title>&lt;i&gt;</title>",
  ]);
});

test("its pictures stand at the no-break spaces, in order", async () => {
  const drawing = picture({ steps: [[0x31, zeros(8)]] });
  const [[, html]] = spansOf(
    await pageOf({ text: "a\r\xca\rb\r\xca\rc\xcad", runs: [{}], pictures: [picture(), drawing] }),
  );
  expect(html.replace(/<img .*?data:(.*?);.*?>/g, "[$1]")).toBe("a\n[image/png]\xa0\nb\n[image/svg+xml]\xa0\nc\xa0d");
  expect(pixelsOf({ bytes: Buffer.from(html.match(/base64,(.*?)"/)[1], "base64") })).toEqual([
    ["ff0000ff", "0000ffff"],
  ]);
});

test("damaged styles or pictures cost a warning, and not the text", async () => {
  for (const document of [
    { ...styledText(), resources: [resource("styl", 128, hex("0009"))] },
    styledText({ pictures: [zeros(4)] }),
  ]) {
    const result = await recovered("a", document);
    expect([latin1(result.files["a/a.html"]), problemsOf(result).at(-1)]).toEqual([
      expect.stringContaining("End"),
      expect.stringContaining("styled text:"),
    ]);
  }
});

// PICT files

test.each([
  ["a", "PICT", bytes(zeros(512), picture({ version: 1, steps: [[0x31, zeros(8)]] })), "a/a.svg"],
  ["a.pct", null, picture(), "a.pct/a.png"],
  ["a", null, bytes("MacDraw", zeros(505), picture()), "a/a.png"],
])("the picture file %s of type %s is converted", async (name, fileType, data, first) => {
  const { summary } = await recovered(name, { fileType, data, resources: [] });
  expect(summary.finished.map(({ path }) => path)).toEqual([first, `${name}/a.pict`]);
});

test("a file that only looks like a picture is passed over, and one past the limit is reported", async () => {
  const lookalikes = zip([
    ["a.pic", bytes("not a picture at all")],
    ["b", bytes(zeros(522), hex("1101"))],
  ]);
  expect(await written("recover", lookalikes)).toMatchObject({ names: [], diagnostics: [] });
  const large = await written("recover", zip([["a", bytes(zeros(512), picture())]]), {
    limits: { ...DEFAULT_LIMITS, headerSize: 500 },
  });
  expect([large.names, problemsOf(large)]).toEqual([[], [expect.stringMatching(/^limit.header-size/)]]);
});

testWith("corpus")("a real PICT file comes out at full size, beside its preview", async () => {
  const { files, summary } = await written("recover", fromCorpus("pict-document.hqx"));
  const { path } = summary.finished.find(({ whole }) => whole);
  expect([path, files[path].slice(16, 24)]).toEqual(["test.pict/test.png", be32(640, 480)]);
});
