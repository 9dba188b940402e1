import { type NamedInput, type OpenOptions, open, ZipforkError } from "../../index.js";
import { plural } from "../../present/words.js";
import type { InputSet } from "../protocol.js";

/** An archive that is broken counts too, so that it gets its own message. */
async function isArchive({ data }: NamedInput, { signal }: OpenOptions): Promise<boolean> {
  try {
    return (await open(data, { signal })).format !== "file";
  } catch (error) {
    if (!(error instanceof ZipforkError)) throw error;
    return error.code !== "input.unknown";
  }
}

/** Each archive is an input of its own. The other files are one together, so that a header finds its data. */
export async function groupFiles(files: readonly NamedInput[], watch: OpenOptions): Promise<InputSet[]> {
  const inputs: InputSet[] = [];
  const loose: NamedInput[] = [];
  for (const file of files) {
    const standsAlone = files.length === 1 || (!file.path.includes("/") && (await isArchive(file, watch)));
    if (standsAlone) inputs.push({ name: file.path, files: [file] });
    else loose.push(file);
  }
  const [top, ...others] = new Set(loose.map(({ path }) => path.replace(/\/.*/s, "")));
  return top === undefined
    ? inputs
    : [...inputs, { name: others.length > 0 ? plural(loose.length, "file") : top, files: loose }];
}
