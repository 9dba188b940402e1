import { type Answer, ask } from "../client.js";
import { byId, fill } from "../dom.js";
import type { Jobs, Stage } from "../protocol.js";

/** A job that ends sooner than this shows no bar. */
const DELAY_MS = 150;
const CANCELLED = "cancelled";

let running: AbortController | undefined;

byId("cancel").addEventListener("click", () => running?.abort(CANCELLED));

export function stopWork(): void {
  running?.abort();
}

/**
 * Runs a job with a progress bar and a cancel button, in place of any that is running. Resolves with null if it does not
 * end, and calls `onCancel` if that was the user's wish.
 */
export async function work<Job extends keyof Jobs>(
  title: string,
  job: Job,
  request: Jobs[Job]["request"],
  onCancel: () => void,
): Promise<Answer<Job> | null> {
  const [box, bar] = [byId("working"), byId<HTMLProgressElement>("progress")];
  const controller = new AbortController();
  stopWork();
  running = controller;
  const onStage = ({ label, share }: Stage): void => {
    fill(byId("stage"), `${title}: ${label}`);
    if (share === null) bar.removeAttribute("value");
    else bar.value = share;
  };
  onStage({ label: "starting", share: null });
  const timer = setTimeout(() => box.removeAttribute("hidden"), DELAY_MS);
  const answer = await ask(job, request, { signal: controller.signal, onStage });
  clearTimeout(timer);
  if (running === controller) {
    running = undefined;
    box.hidden = true;
  }
  if (controller.signal.reason === CANCELLED) onCancel();
  return answer;
}
