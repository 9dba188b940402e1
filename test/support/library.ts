// The operations on bytes in memory, with their results and diagnostics gathered.
import * as zipfork from "../../src/node/index.js";
import { bytes } from "./bytes.js";

export async function all(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

export async function using(input, options, work) {
  const archive = await zipfork.open(input, options);
  try {
    return await work(archive);
  } finally {
    archive.close();
  }
}

async function recordsOf(operation, input, options) {
  const diagnostics = [];
  const onDiagnostic = (diagnostic) => diagnostics.push(diagnostic);
  const records = await using(input, options, (archive) => all(operation(archive, { ...options, onDiagnostic })));
  return { records, diagnostics };
}

export const listed = (input, options = {}) => recordsOf(zipfork.list, input, options);
export const shown = (input, options = {}) => recordsOf(zipfork.show, input, options);
export const audited = async (input, options = {}) => (await recordsOf(zipfork.audit, input, options)).records;
export const statuses = async (input, options = {}) =>
  (await listed(input, { all: true, ...options })).records.map(({ path, status }) => `${status} ${path}`);
export const planned = (input, options = {}) => using(input, options, (archive) => zipfork.planStrip(archive, options));
export const codesOf = (diagnostics) => diagnostics.map(({ code, path }) => `${code} ${path}`);

export function stripped(input, options = {}) {
  return using(input, options, async (archive) => {
    // As the command does, this writes what it can. The rest is in the plan's diagnostics.
    const plan = await zipfork.planStrip(archive, { partial: true, ...options });
    return { plan, output: await zipfork.toBytes((sink) => plan.write(sink)) };
  });
}

const OPERATIONS = { merge: zipfork.merge, extract: zipfork.extract, recover: zipfork.recover, unzip: zipfork.unzip };

/** Runs `merge`, `extract`, `recover` or `unzip` into memory. `files` has the bytes by path, but for the index of `recover`. */
export async function written(operation, input, { rules, ...options } = {}) {
  const [files, diagnostics] = [{}, []];
  const destination = {
    rules: { characters: "unix", ignoresCase: false, ignoresUnicodeForm: false, ...rules },
    async add({ path, kind, chunks }) {
      if (Object.hasOwn(files, path)) throw new Error(`${path} is written twice`);
      if (kind !== "directory") files[path] = bytes(...(await all(chunks)));
    },
  };
  const onDiagnostic = (diagnostic) => diagnostics.push(diagnostic);
  const summary = await using(input, options, (archive) =>
    OPERATIONS[operation](archive, destination, { ...options, onDiagnostic }),
  );
  delete files[summary.index];
  return { files, names: Object.keys(files).sort(), diagnostics, summary };
}

/** Files by path, as an input that is opened as a folder. */
export const asFolder = (files) => Object.entries(files).map(([path, data]) => ({ path, data: bytes(data) }));

/** Each item with its data fork read. */
export const itemsOf = (input, options = {}) =>
  using(input, options, async (archive) => {
    const items = [];
    for await (const item of archive.items()) items.push({ ...item, data: bytes(...(await all(item.data()))) });
    return items;
  });
