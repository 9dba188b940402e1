import type { Command } from "commander";
import { addCommonFlags, addOutputFlags } from "../flags.js";
import { INPUT, withExamples } from "../help.js";

export function definePack(command: Command): void {
  addOutputFlags(command, "zip", "the ZIP to write; - is standard output")
    .description("write a ZIP that Finder restores, with a __MACOSX tree")
    .argument("<input>", INPUT)
    .option("--keep-parent", "start each path with the input folder's own name")
    .option("--clean", "leave out all Mac metadata")
    .option("-f, --force", "with --clean, go ahead although content is lost");
  withExamples(addCommonFlags(command), "pack files -o for-mac.zip", "pack --clean --keep-parent site -o site.zip");
}
