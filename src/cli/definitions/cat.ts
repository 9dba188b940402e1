import { type Command, InvalidArgumentError, Option } from "commander";
import { addCommonFlags } from "../flags.js";
import { INPUT, withExamples } from "../help.js";

function parseResource(text: string): { type: string; id: number } {
  const [, type, id] = /^(.{1,4}):(-?\d+)$/su.exec(text.normalize("NFC")) ?? [];
  if (type === undefined) throw new InvalidArgumentError("Give a type and an id, such as TEXT:256 or icns:-16455.");
  return { type, id: Number(id) };
}

export function defineCat(command: Command): void {
  command
    .description("write one file's data, fork, resource or attribute to standard output")
    .argument("<input>", INPUT)
    .argument("[path]", "the item, such as inner.zip!/a.txt; not needed if there is only one")
    .addOption(new Option("--fork", "the whole resource fork").conflicts(["resource", "xattr"]))
    .addOption(new Option("--resource <type:id>", "one resource").argParser(parseResource).conflicts("xattr"))
    .option("--xattr <name>", "one attribute");
  addCommonFlags(command)
    .options.find(({ long }) => long === "--json")
    ?.hideHelp();
  withExamples(
    command,
    "cat site.zip 'assets.zip!/logo.png' > logo.png",
    "cat notes.zip Note.textClipping --resource utf8:256",
    "cat Geneva.bin --fork > Geneva.rsrc",
  );
}
