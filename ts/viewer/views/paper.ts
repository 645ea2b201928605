// Printing. A browser takes its picture right after `beforeprint`, with no frame between, so all is drawn there.
const listeners = new Set<() => void>();
let unfolded: HTMLDetailsElement[] = [];

function setPaper(isPaper: boolean): void {
  // The style sheet gives this class the paper's width and colours, so that the plots are drawn as they will be printed.
  document.documentElement.classList.toggle("paper", isPaper);
  if (isPaper) unfolded.push(...document.querySelectorAll<HTMLDetailsElement>("details:not([open])"));
  for (const details of unfolded) details.open = isPaper;
  if (!isPaper) unfolded = [];
  for (const listener of listeners) listener();
}
addEventListener("beforeprint", () => setPaper(true));
addEventListener("afterprint", () => setPaper(false));

/** Calls the listener once the page is laid out for paper, and again once it is back. */
export function onPaperChange(listener: () => void, signal?: AbortSignal): void {
  listeners.add(listener);
  signal?.addEventListener("abort", () => listeners.delete(listener));
}
