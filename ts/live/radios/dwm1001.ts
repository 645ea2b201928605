// Reads the lines of a DWM1001's shell, and starts them when there are none.
import { type Dwm1001Line, hasGarbledEntry, parseDwm1001Line } from "../../formats/radios/dwm1001";
import type { Driver, DriverHost, Make } from "./driver";

/** Several times the longest that the shell prints. */
const MAX_LINE_LENGTH = 1024;
/** Nothing is typed until ranges have been missing for this long, since `lec` would stop a running stream, s. */
const LISTEN_SECONDS = 1.5;
/** The shell takes a while to open, s. */
const OPENING_SECONDS = 1;
/** A tag that has streamed may be out of range, or at rest, where it ranges each 10 s unless set otherwise, s. */
const PATIENCE_SECONDS = 12;
/** A shell greets only as it opens, and its stream is then off. */
const GREETING = "Real Time Location System";

class Dwm1001 implements Driver {
  private held = "";
  private rangedAt = -Infinity;
  private dueAt: number | undefined;
  private hasKnocked = false;
  private hasGreeted = false;
  private hasLineEnded = false;
  private untyped: string[] = [];

  constructor(private readonly host: DriverHost) {}

  push(bytes: Buffer, arrival: number): void {
    const text = this.held + bytes.toString("latin1");
    const lines = text.split(/[\r\n]/);
    this.held = lines.pop()!.slice(-MAX_LINE_LENGTH);
    let newest: { parsed: Dwm1001Line; start: number } | undefined;
    let start = 0;
    for (const line of lines) {
      this.hasGreeted ||= line.includes(GREETING);
      const parsed = parseDwm1001Line(line);
      // A port opens in the middle of a line, which is no fault.
      if (this.hasLineEnded && hasGarbledEntry(line))
        this.host.drop("garbled radio line", "some of its ranges cannot be read. Check the cable");
      this.hasLineEnded = true;
      if (parsed && newest) this.host.drop("late radio line", "it came with the next, so its time is unknown");
      if (parsed) newest = { parsed, start };
      start += line.length + 1;
    }
    if (!newest) return;
    [this.rangedAt, this.dueAt] = [arrival, arrival + LISTEN_SECONDS];
    this.hasKnocked = this.hasGreeted = false;
    const time = arrival - (text.length - newest.start) * this.host.secondsPerByte;
    this.host.take({ time, ranges: newest.parsed.ranges });
  }

  tick(now: number): void {
    this.dueAt ??= now + LISTEN_SECONDS;
    if (now >= this.dueAt && this.untyped.length === 0) {
      // Two returns open the shell. In an open one a bare return may repeat `lec`, so they ask for help instead.
      if (!this.hasKnocked) this.untyped = [..."?\r\r"];
      else if (this.hasGreeted || now - this.rangedAt > PATIENCE_SECONDS) {
        [this.untyped, this.hasGreeted] = [[..."lec\r"], false];
      }
      this.hasKnocked = !this.hasKnocked;
      this.dueAt = now + (this.hasKnocked ? OPENING_SECONDS : OPENING_SECONDS + LISTEN_SECONDS);
    }
    // The shell loses characters that come in a burst.
    const key = this.untyped.shift();
    if (key) this.host.write(key);
  }
}

export const dwm1001: Make = {
  baud: 115_200,
  tellsItsId: false,
  cure: "it is a tag in the anchors' network",
  driver: (host) => new Dwm1001(host),
};
