// The style sheet owns the colours. A canvas asks for them here.
import { onPaperChange } from "./paper";

const SERIES_COLOURS = 8;
const isDark = matchMedia("(prefers-color-scheme: dark)");
const known = new Map<string, string>();
isDark.addEventListener("change", () => known.clear());
onPaperChange(() => known.clear());

/** As #rrggbb. */
export function colour(name: string): string {
  const value = known.get(name) ?? getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  known.set(name, value);
  return value;
}

export const seriesColour = (index: number): string => `series-${index % SERIES_COLOURS}`;

export const onThemeChange = (listener: () => void, signal: AbortSignal): void =>
  isDark.addEventListener("change", listener, { signal });
