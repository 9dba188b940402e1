import type { Command } from "commander";
import { addCommonFlags, addOutputFlags, listOption } from "../flags.js";
import { FOLDER_OR_ZIP, INPUT, PATHS, withExamples } from "../help.js";

export function defineRecover(command: Command): void {
  addOutputFlags(command, "dir", FOLDER_OR_ZIP)
    .description("turn forks into fonts, movies, pictures, sounds and text that open today")
    .argument("<input>", INPUT)
    .argument("[path...]", PATHS)
    .addOption(listOption("--type <type>", "only resources of these types, such as sfnt or snd"))
    .option("--raw", "write every resource as its raw bytes");
  withExamples(addCommonFlags(command), "recover fonts.zip -o fonts", "recover --type snd,PICT game.bin -o media");
}
