// Cuts bytes into lines, and holds no more than one line of them.
import { isCommand, isQuery } from "../../flight/commands";
import { parseLine } from "../../flight/lines";
import { MAX_LINE_BYTES, sizeText } from "../../formats/limits";
import type { Clock, Inlet } from "../types";

const LF = 10;

export class LineReader {
  private readonly held = Buffer.alloc(MAX_LINE_BYTES);
  /** Of the unfinished line. Past the limit its bytes are only counted. */
  private length = 0;
  private lines = 0;
  private arrival: number | undefined;

  /** With a `clock`, a line with no time takes that of its arrival. */
  constructor(
    private readonly name: string,
    private readonly inlet: Pick<Inlet, "accept" | "command" | "ask" | "drop" | "ownNames">,
    private readonly clock?: Clock,
  ) {}

  push(bytes: Buffer): void {
    this.arrival = this.clock?.board();
    for (let start = 0; start < bytes.length;) {
      const found = bytes.indexOf(LF, start);
      const end = found < 0 ? bytes.length : found;
      if (this.length + end - start <= MAX_LINE_BYTES) bytes.copy(this.held, this.length, start, end);
      this.length += end - start;
      if (found >= 0) this.takeLine();
      start = end + 1;
    }
  }

  /** The last line of a stream or a datagram needs no ending. */
  end(): void {
    if (this.length > 0) this.takeLine();
  }

  private takeLine(): void {
    const { length, inlet, name } = this;
    this.length = 0;
    this.lines++;
    if (length > MAX_LINE_BYTES) {
      const detail = `${name}, line ${this.lines}, is over ${sizeText(MAX_LINE_BYTES)}. End each sample with a newline`;
      return inlet.drop("oversized line", detail);
    }
    const sample = parseLine(this.held.toString("utf8", 0, length), this.arrival, inlet.ownNames);
    if (typeof sample === "string") inlet.drop("malformed line", `${name}, line ${this.lines}: ${sample}`);
    else if (sample && isCommand(sample)) inlet.command(sample);
    else if (sample && isQuery(sample)) inlet.ask(sample);
    else if (sample) inlet.accept(sample, sample.time === this.arrival ? "arrival" : undefined);
  }
}
