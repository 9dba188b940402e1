import { type Answer, ask } from "../client.js";
import { byId } from "../dom.js";
import type { Jobs } from "../protocol.js";

/** A job that ends sooner than this shows no bar. */
const DELAY_MS = 150;

let running: AbortController | undefined;

byId("cancel").addEventListener("click", () => running?.abort());

/** Runs a job with a progress bar and a cancel button, in place of any that is running. Null if it is cancelled. */
export async function work<Job extends keyof Jobs>(
  label: string,
  job: Job,
  request: Jobs[Job]["request"],
): Promise<Answer<Job> | null> {
  const [box, bar] = [byId("working"), byId<HTMLProgressElement>("progress")];
  const controller = new AbortController();
  running?.abort();
  running = controller;
  byId("stage").textContent = label;
  bar.removeAttribute("value");
  const timer = setTimeout(() => box.removeAttribute("hidden"), DELAY_MS);
  const answer = await ask(job, request, {
    signal: controller.signal,
    onProgress: ({ done, total }) => bar.setAttribute("value", String(total > 0 ? done / total : 0)),
  });
  clearTimeout(timer);
  if (running === controller) {
    running = undefined;
    box.hidden = true;
  }
  return answer;
}
