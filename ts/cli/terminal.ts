// Results go to standard output; progress and warnings to standard error.
const CLEAR_LINE = "\r\x1b[K";
const REDRAW_MS = 100;

let drawnAt = -Infinity;
let diverted: ((text: string) => void) | undefined;
const warned = new Set<string>();
/** Those shown so far. */
export const warnings: ReadonlySet<string> = warned;

/** Messages quote the user's files, which must not be able to steer the terminal. */
const harmless = (text: string): string => text.replace(/[^\P{Cc}\n\t]/gu, "?");

export function clearProgress(): void {
  if (drawnAt > -Infinity) process.stderr.write(CLEAR_LINE);
  drawnAt = -Infinity;
}

/** Shown on a terminal only. `fraction` is from 0 to 1. */
export function showProgress(label: string, fraction: number): void {
  if (!process.stderr.isTTY || performance.now() - drawnAt < REDRAW_MS) return;
  drawnAt = performance.now();
  process.stderr.write(`${CLEAR_LINE}${label} ${Math.floor(100 * fraction)} %`);
}

export function print(text: string): void {
  clearProgress();
  process.stdout.write(`${harmless(text)}\n`);
}

export const printJson = (value: unknown): void => print(JSON.stringify(value, null, 2));

export function printError(message: string): void {
  clearProgress();
  process.stderr.write(`error: ${harmless(message)}\n`);
}

/** Each message is shown once. */
export function warn(message: string): void {
  if (warned.has(message)) return;
  warned.add(message);
  note(`warning: ${message}`);
}

export function note(message: string): void {
  clearProgress();
  if (diverted) diverted(`${harmless(message)}\n`);
  else process.stderr.write(`${harmless(message)}\n`);
}

/** While a display has the terminal, warnings and notes must go through it. */
export function divertNotes(to: typeof diverted): void {
  diverted = to;
}

/** Rows of cells as lines, with the columns lined up. */
export function aligned(rows: readonly (readonly string[])[]): string {
  const widths: number[] = [];
  for (const cells of rows) cells.forEach((cell, index) => (widths[index] = Math.max(widths[index] ?? 0, cell.length)));
  return rows
    .map((cells) =>
      cells
        .map((cell, index) => cell.padEnd(widths[index]))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}
