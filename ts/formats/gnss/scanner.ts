// Finds one protocol's fixes in a receiver's bytes. All else is passed over, such as RTCM and the other protocol.
import { type Epoch, type EpochOptions, fieldsOf, NmeaEpochs, SENTENCE_START } from "./nmea";
import { frameLength, parsePvt, PVT_START } from "./ubx";

export type Protocol = "nmea" | "ubx";
/** The message of each without which there is no fix. */
export const NEEDED: Record<Protocol, string> = { nmea: "GGA", ubx: "NAV-PVT" };

/** Receivers go well past the standard's 82 characters. */
const SENTENCE = /^\$[ -#%-)+-~]{0,250}(?:\*[\dA-Fa-f]{0,2})?/;
const LONGEST_MESSAGE = 256;
/** A message's start may be cut after this many bytes. */
const START_BYTES = 6;

/** Bytes as text, one character each. */
export function binaryText(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += 4096) text += String.fromCharCode(...bytes.subarray(at, at + 4096));
  return text;
}

export interface ScanListener {
  epoch(epoch: Epoch): void;
  /** A message's checksum was wrong or missing. */
  damage(): void;
}

export class Scanner {
  private readonly start: RegExp;
  private readonly epochs: NmeaEpochs;
  private held = "";
  /** When the message that `held` starts with began to come, if it starts with one. */
  private heldSince: number | undefined;

  constructor(
    private readonly protocol: Protocol,
    private readonly listener: ScanListener,
    options: EpochOptions,
  ) {
    this.start = new RegExp(protocol === "ubx" ? PVT_START : SENTENCE_START, "g");
    this.epochs = new NmeaEpochs((epoch) => listener.epoch(epoch), options);
  }

  /** `more` is `binaryText`. */
  push(more: string, arrival = NaN): void {
    const text = this.held + more;
    for (const { index } of text.matchAll(this.start)) {
      const message = text.slice(index, index + LONGEST_MESSAGE);
      const since = index === 0 ? (this.heldSince ?? arrival) : arrival;
      if (this.protocol === "ubx" ? this.takeFrame(message, since) : this.takeSentence(message, since)) continue;
      [this.held, this.heldSince] = [text.slice(index), since];
      return;
    }
    [this.held, this.heldSince] = [text.slice(-START_BYTES), undefined];
  }

  /** At the end of a file. A message that is cut off there is left out. */
  finish(): void {
    this.epochs.flush();
  }

  /** False where its end is yet to come. */
  private takeSentence(text: string, arrival: number): boolean {
    const sentence = SENTENCE.exec(text)?.[0] ?? "";
    if (sentence === text && sentence.at(-3) !== "*") return false;
    const fields = fieldsOf(sentence);
    if (fields) this.epochs.add(fields, arrival);
    else this.listener.damage();
    return true;
  }

  private takeFrame(text: string, arrival: number): boolean {
    const length = frameLength(text.charCodeAt(4));
    if (text.length < length) return false;
    const solution = parsePvt(Uint8Array.from(text.slice(0, length), (char) => char.charCodeAt(0)));
    if (solution) this.listener.epoch({ ...solution, arrival });
    else this.listener.damage();
    return true;
  }
}
