/** One section's results: Markdown to print, and the same figures for the JSON file. */
export interface Report {
  text: string;
  figures: Record<string, unknown>;
}

export interface Effort {
  /** Fewer rounds, and no long flight. */
  quick: boolean;
  rounds: number;
}

export function table(header: string[], rows: (string | number)[][]): string {
  const cells = [header, ...rows].map((row) => row.map(String));
  const widths = header.map((_, column) => Math.max(3, ...cells.map((row) => row[column].length)));
  const line = (row: string[]): string => `| ${row.map((cell, i) => cell.padEnd(widths[i])).join(" | ")} |`;
  return [cells[0], widths.map((width) => "-".repeat(width)), ...cells.slice(1)].map(line).join("\n");
}

export const figure = (value: number): string => (value >= 100 ? value.toFixed(0) : value.toPrecision(3));
export const percent = (share: number): string => `${(100 * share).toFixed(0)} %`;
export const skipped = (why: string): Report => ({ text: `Skipped: ${why}`, figures: { skipped: why } });
