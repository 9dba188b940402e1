import { type OpenOptions, ZipforkError } from "../../index.js";
import type { Failure, FromWorker, Jobs, ToWorker } from "../protocol.js";
import { makeDownload } from "./downloads.js";
import { groupFiles } from "./group.js";
import { Inspection } from "./inspection.js";

const PROGRESS_EVERY_MS = 50;

let current: Inspection | undefined;
const running = new Map<number, AbortController>();

function inspected(): Inspection {
  if (!current) throw new Error("no input is open");
  return current;
}

const JOBS: {
  [Job in keyof Jobs]: (request: Jobs[Job]["request"], watch: OpenOptions) => Promise<Jobs[Job]["result"]>;
} = {
  group: groupFiles,
  async inspect({ input, settings }, watch) {
    const inspection = await Inspection.of(input, settings, watch);
    const overview = await inspection.overview();
    watch.signal?.throwIfAborted();
    current = inspection;
    return overview;
  },
  details: async (item) => inspected().details(item),
  download: (request, watch) => makeDownload(inspected(), request, watch),
};

function failureOf(error: unknown): Failure {
  if (!(error instanceof ZipforkError)) return { code: "internal", message: `internal error: ${String(error)}` };
  return { code: error.code, message: error.message, losses: error.details.losses as Failure["losses"] };
}

addEventListener("message", async ({ data }: MessageEvent<ToWorker>) => {
  const { id } = data;
  if (data.job === "cancel") return running.get(id)?.abort();
  const send = (message: FromWorker): void => postMessage(message);
  const controller = new AbortController();
  let lastSent = 0;
  const onProgress: OpenOptions["onProgress"] = (progress) => {
    if (Date.now() - lastSent < PROGRESS_EVERY_MS) return;
    lastSent = Date.now();
    send({ id, progress });
  };
  running.set(id, controller);
  try {
    send({ id, result: await JOBS[data.job](data.request as never, { signal: controller.signal, onProgress }) });
  } catch (error) {
    send({ id, failure: failureOf(error) });
  } finally {
    running.delete(id);
  }
});
