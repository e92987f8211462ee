// Waiting and repeating.

/** Resolves after a time, or as soon as the signal ends it. */
export function pause(millis, signal) {
  return new Promise((resolve) => {
    const end = () => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", end);
      resolve();
    };
    const timer = setTimeout(end, millis);
    signal?.addEventListener("abort", end);
  });
}

/** Runs a step again and again while the tab is in view, never two at once. */
export async function poll(millis, step, signal) {
  while (!signal?.aborted) {
    if (!document.hidden) await step();
    await pause(millis, signal);
  }
}

/** Returns a function whose calls, however many, run an action once at the end of a period. */
export function coalesced(millis, action) {
  let timer;
  return () => {
    timer ??= setTimeout(() => {
      timer = undefined;
      action();
    }, millis);
  };
}
