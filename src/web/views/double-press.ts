// A double click or tap is one press. Its second half must not save again, or land on a dialog that the first opened.

const WITHIN = { ms: 500, pixels: 30 } as const;

let last: MouseEvent | undefined;
let isTouch = false;

function isSecondHalf(event: MouseEvent): boolean {
  if (!last || Math.hypot(event.clientX - last.clientX, event.clientY - last.clientY) > WITHIN.pixels) return false;
  // The system counts a mouse's clicks, but some phones do not count taps.
  return event.detail > 1 || (isTouch && event.detail === 1 && event.timeStamp - last.timeStamp < WITHIN.ms);
}

addEventListener("pointerdown", ({ pointerType }) => {
  isTouch = pointerType !== "mouse";
});

addEventListener(
  "click",
  (event) => {
    if (!event.isTrusted) return;
    if (!isSecondHalf(event)) last = undefined;
    else {
      event.preventDefault();
      event.stopPropagation();
    }
  },
  { capture: true },
);

/** Calls `action` once for a single or double press of `button`. */
export function onPress(button: HTMLElement, action: () => void): void {
  button.addEventListener("click", (event) => {
    last = event;
    action();
  });
}
