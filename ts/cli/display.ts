// The few lines that `live` keeps up to date on a terminal.
import { createWriteStream, fstatSync } from "node:fs";
import type { Writable } from "node:stream";
import { isatty } from "node:tty";
import type { Setup } from "../flight/setup";
import { Readout } from "./readout";
import { aligned, divertNotes } from "./terminal";

const MAX_HELD_CHARACTERS = 65_536;
const CLOSING_MS = 1000;
const [CLEAR_BELOW, NO_WRAP, WRAP] = ["\r\x1b[J", "\x1b[?7l", "\x1b[?7h"];

export interface Screen {
  stream: Writable;
  size(): { columns: number; rows: number };
  /** On a steady clock, s. */
  now(): number;
}

export class Display extends Readout {
  private notes = "";
  private isWriting = false;

  constructor(
    setup: Setup,
    private readonly screen: Screen,
  ) {
    super(setup, () => screen.now());
    divertNotes((text) => {
      if (this.notes.length < MAX_HELD_CHARACTERS) this.notes += text;
    });
  }

  protected show(): void {
    if (this.isWriting) return;
    this.isWriting = true;
    // The cursor rests at the top, so that what another program prints is never wiped with the display.
    this.screen.stream.write(
      this.drawing((height) => (height ? `\x1b[${height}A` : "")),
      () => (this.isWriting = false),
    );
  }

  /** Leaves the last drawing on the terminal. */
  async close(): Promise<void> {
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, CLOSING_MS);
      this.screen.stream.write(
        this.drawing(() => ""),
        () => resolve(clearTimeout(timer)),
      );
      divertNotes(undefined);
    });
  }

  private drawing(ending: (height: number) => string): string {
    const { columns, rows } = this.screen.size();
    const cells = this.rows().map((row) => row.map((cell) => cell.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, "?")));
    const lines = (cells.length ? aligned(cells).split("\n") : [])
      .slice(0, rows - 1)
      .map((line) => `${line.length > columns ? `${line.slice(0, columns - 1)}…` : line}\n`);
    const { notes } = this;
    this.notes = "";
    return `${CLEAR_BELOW}${notes}${NO_WRAP}${lines.join("")}${WRAP}${ending(lines.length)}`;
  }
}

/** Whether standard output goes to the same terminal as standard error. */
export const sharesTerminal = (): boolean => isatty(1) && fstatSync(1).rdev === fstatSync(2).rdev;

/** Undefined unless standard error is a terminal that can move its cursor. */
export function openDisplay(setup: Setup): Display | undefined {
  if (!isatty(2) || process.env.TERM === "dumb") return undefined;
  // A terminal with no size has no window: a program has made it, to read the lines.
  if (sharesTerminal() && !process.stderr.columns) return undefined;
  // Node would block on a terminal that has stalled, and the poses with it. Its pool of threads can wait.
  const stream = createWriteStream("", { fd: 2, autoClose: false }).on("error", () => {});
  const size = () => ({ columns: process.stderr.columns || 80, rows: process.stderr.rows || 24 });
  return new Display(setup, { stream, size, now: () => performance.now() / 1000 });
}
