import { PasswordError } from "../../index.js";
import type { FromWorker, Jobs, Overview, Subject, ToWorker } from "../protocol.js";
import { makeBundle, makeDownload } from "./downloads.js";
import { groupFiles } from "./group.js";
import { Inspection } from "./inspection.js";
import { Stages } from "./stages.js";
import { pageFailureOf } from "./wording.js";

/** Only `details` and `save` depend on this. A download names its own input, so that it can never be made of another. */
let current: Inspection | undefined;
const running = new Map<number, AbortController>();

async function inspect(subject: Subject, stages: Stages, lockedBefore = Number.POSITIVE_INFINITY): Promise<Overview> {
  const inspection = await Inspection.of(subject, stages);
  const overview = await inspection.overview(stages);
  if (overview.locked >= lockedBefore) throw new PasswordError("password.wrong", "the password is wrong");
  stages.options.signal?.throwIfAborted();
  current = inspection;
  return overview;
}

function opened(): Inspection {
  if (!current) throw new Error("no input is open");
  return current;
}

const JOBS: {
  [Job in keyof Jobs]: (request: Jobs[Job]["request"], stages: Stages) => Promise<Jobs[Job]["result"]>;
} = {
  group: groupFiles,
  inspect,
  unlock: (request, stages) => inspect(request, stages, request.locked),
  details: (item, stages) => opened().details(item, stages),
  save: (item, stages) => opened().save(item, stages),
  download: makeDownload,
  bundle: makeBundle,
};

addEventListener("message", async ({ data }: MessageEvent<ToWorker>) => {
  const { id } = data;
  if (data.job === "cancel") return running.get(id)?.abort();
  const send = (message: FromWorker): void => postMessage(message);
  const controller = new AbortController();
  running.set(id, controller);
  try {
    const stages = new Stages(controller.signal, (stage) => send({ id, stage }));
    send({ id, result: await JOBS[data.job](data.request as never, stages) });
  } catch (error) {
    send({ id, failure: pageFailureOf(error) });
  } finally {
    running.delete(id);
  }
});
