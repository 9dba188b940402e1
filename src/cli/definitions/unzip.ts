import { type Command, Option } from "commander";
import { UNZIP_EXTRAS } from "../../present/tables.js";
import { addCommonFlags, addSearchFlags, listOption } from "../flags.js";
import { INPUT, withExamples } from "../help.js";

export function defineUnzip(command: Command): void {
  command
    .description("unpack the real files, without the Mac junk")
    .argument("[input...]", INPUT)
    .option("-o, --output <dir>", "make each input's folder in here (default: beside the input)")
    .addOption(new Option("-d, --directory <dir>", "put the files straight in here").conflicts("output"))
    .option("--overwrite", "replace files that are there already")
    .addOption(listOption("--also <extra>", "leave these out too", UNZIP_EXTRAS))
    .option("--nested", "unpack the archives inside it too, but not documents such as .docx");
  withExamples(
    addCommonFlags(addSearchFlags(command)),
    "unzip *.zip",
    "unzip -r downloads -o unpacked",
    "unzip site.zip -d public",
  );
}
