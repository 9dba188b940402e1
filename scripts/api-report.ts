// Writes the report of the public API from the built declarations, to docs/ or to the folder that is named.
import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import { Extractor, ExtractorConfig, ExtractorLogLevel, type IConfigFile } from "@microsoft/api-extractor";

const folder = resolve(process.argv[2] ?? "docs");
const { exports } = JSON.parse(readFileSync("package.json", "utf8"));

// `zipfork/node` exports all that `zipfork` does, so one report covers both.
const entry = resolve(exports["./node"].types);
const silent = { default: { logLevel: ExtractorLogLevel.None } };
const configObject: IConfigFile = {
  projectFolder: resolve("."),
  mainEntryPointFilePath: entry,
  newlineKind: "lf",
  compiler: { overrideTsconfig: { compilerOptions: { module: "NodeNext", types: ["node"] }, files: [entry] } },
  apiReport: {
    enabled: true,
    reportFileName: "zipfork",
    reportFolder: folder,
    reportTempFolder: folder,
    // A change to a type that only appears in a signature is a change to the API too.
    includeForgottenExports: true,
  },
  messages: { extractorMessageReporting: silent, tsdocMessageReporting: silent },
};
const config = ExtractorConfig.prepare({
  configObject,
  configObjectFullPath: undefined,
  packageJsonFullPath: resolve("package.json"),
});
if (!Extractor.invoke(config, { localBuild: true }).succeeded) process.exitCode = 1;
