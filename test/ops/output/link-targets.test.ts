import { expect, test } from "vitest";
import { bytes } from "../../support/bytes.js";
import { written } from "../../support/library.js";
import { tar, tarMember } from "../../support/tar.js";

const link = (name, target) => tarMember(name, "", { type: "2", link: target });

test.each(["extract", "merge", "unzip"])(
  "in %s, a link follows a file or folder that is renamed later",
  async (command) => {
    const links = [link("to-file", "d/readme"), link("d/to-folder", "../a?"), link("to-other", "d/README")];
    const input = tar(...links, tarMember("d/README", "upper"), tarMember("d/readme", "lower"), tarMember("a?/x", "x"));
    const { files } = await written(command, input, { rules: { characters: "windows", ignoresCase: true } });
    const target = (name) => Buffer.from(files[name]).toString();
    expect([files[target("to-file")], files[target("to-other")]]).toEqual([bytes("lower"), bytes("upper")]);
    expect(files[`${target("d/to-folder").slice("../".length)}/x`]).toEqual(bytes("x"));
  },
);
