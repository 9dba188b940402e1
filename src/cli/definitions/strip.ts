import { type Command, Option } from "commander";
import { STRIP_CLASSES, STRIP_EXTRAS } from "../../present/tables.js";
import { addCommonFlags, addSearchFlags, listOption } from "../flags.js";
import { INPUT, withExamples } from "../help.js";

/** The arguments and flags that strip and fix share. `work` is what they do, for the help. */
export function addRewriteFlags(command: Command, suffix: string, work: string): Command {
  const classes = [...STRIP_CLASSES, "xattr:GLOB"];
  command
    .argument("[input...]", INPUT)
    .option("-o, --output <out>", `a file, a folder to put it in, or - (default: NAME.${suffix}.EXT)`)
    .addOption(new Option("-i, --in-place", "replace the input, once the result is checked").conflicts("output"))
    .addOption(
      new Option("--check", `write nothing; exit with 1 if there is anything to ${work}`).conflicts([
        "output",
        "inPlace",
      ]),
    )
    .option("--sarif <file>", "with --check, also write what it finds for a code host")
    .option("-n, --dry-run", "write nothing; list what would change")
    .addOption(listOption("--only <class>", "remove only these", classes))
    .addOption(listOption("--keep <class>", "leave these", classes))
    .addOption(listOption("--also <extra>", "remove these too", STRIP_EXTRAS))
    .option("--nested", "clean the archives inside it too")
    .option("-f, --force", "go ahead although content is lost or a signature broken")
    .option("--overwrite", "replace an output that is there already");
  return addSearchFlags(command);
}

export function defineStrip(command: Command): void {
  addRewriteFlags(command, "clean", "remove").description(
    "remove Mac metadata, and refuse where that would lose content",
  );
  withExamples(
    addCommonFlags(command),
    "strip site.zip",
    "strip --in-place --keep content fonts.zip",
    "strip --only private report.zip -o public.zip",
    "strip --check -r --gitignore .",
  );
}
