// A file of a receiver's own bytes: NMEA, UBX, or both.
import { InputError } from "../../errors";
import { DAY_SECONDS } from "../counter";
import { KIB } from "../limits";
import { type ByteSource, readBytes, type Warn } from "../source";
import type { ClockNotes } from "../table/time";
import { lineChunks } from "../text";
import { counted } from "../wording";
import { altitudeChooser, hasFix } from "./fix";
import type { Epoch } from "./nmea";
import { binaryText, NEEDED, type Protocol, Scanner } from "./scanner";

const BLOCK_BYTES = 128 * KIB;
const ANY_SENTENCE = /\$[A-Z]{5},[ -~]*?\*[\dA-F]{2}|^\$G[A-Z]{4},/im;
/** Of the classes of solutions, raw measurements and monitoring. */
const ANY_FRAME = new RegExp(String.raw`\xb5\x62[\x01\x02\x0a]`);
/** No time of day runs on for so long, and no date is so early. */
const DATED = 1000 * DAY_SECONDS;

type Blocks = () => AsyncIterable<{ bytes: Uint8Array; progress: number }>;
export type EpochBatches = () => AsyncIterable<{ epochs: Epoch[]; progress: number }>;

/** Undefined for another kind of file. */
async function blocksOf(source: ByteSource): Promise<Blocks | undefined> {
  const head = binaryText(await readBytes(source, 0, BLOCK_BYTES));
  if (!ANY_SENTENCE.test(head) && !ANY_FRAME.test(head))
    // Windows saves a terminal's output as UTF-16.
    return ANY_SENTENCE.test(head.replaceAll("\0", "")) ? () => lineChunks(source) : undefined;
  return async function* () {
    for (let at = 0; at < source.size; at += BLOCK_BYTES)
      yield { bytes: await readBytes(source, at, BLOCK_BYTES), progress: at / source.size };
  };
}

const isUsable = ({ time, fix }: Epoch): boolean => hasFix(fix) && !Number.isNaN(time);

/** What one protocol has in the file. */
class Census {
  epochs = 0;
  fixes = 0;
  damaged = 0;
  /** Epochs before the first fix, whose times may be any, and those with none. */
  untimed = 0;
  firstDate: number | undefined;
  readonly scanner: Scanner;

  constructor(readonly protocol: Protocol) {
    const listener = { epoch: (epoch: Epoch) => this.count(epoch), damage: () => this.damaged++ };
    this.scanner = new Scanner(protocol, listener, { altitudeOf: () => NaN });
  }

  private count(epoch: Epoch): void {
    this.epochs++;
    if (isUsable(epoch)) this.fixes++;
    if (this.fixes === 0 || Number.isNaN(epoch.time)) this.untimed++;
    if (isUsable(epoch) && epoch.time > DATED) this.firstDate ??= epoch.time;
  }
}

/** NAV-PVT says more, so it is read unless NMEA has over twice as many fixes. */
async function bestProtocol(name: string, blocks: Blocks): Promise<Census> {
  const [nmea, ubx] = [new Census("nmea"), new Census("ubx")];
  for await (const { bytes } of blocks()) {
    const text = binaryText(bytes);
    for (const { scanner } of [nmea, ubx]) scanner.push(text);
  }
  nmea.scanner.finish();
  if (nmea.fixes + ubx.fixes > 0) return nmea.fixes > 2 * ubx.fixes ? nmea : ubx;
  const [epochs, damaged] = [Math.max(nmea.epochs, ubx.epochs), nmea.damaged + ubx.damaged];
  if (epochs > 0) throw new InputError(`${name}: has no fix in ${counted(epochs, "epoch")}. Log under an open sky`);
  if (damaged > 0) {
    throw new InputError(
      `${name}: has ${counted(damaged, "message")} with a bad or missing checksum, and no fix. Give the receiver's own bytes`,
    );
  }
  throw new InputError(`${name}: has no ${NEEDED.nmea} and no ${NEEDED.ubx}. Set the receiver to send one of them`);
}

/** Undefined for another kind of file. */
export async function openReceiverLog(
  source: ByteSource,
  { warn, clockNotes }: { warn: Warn; clockNotes?: ClockNotes },
): Promise<EpochBatches | undefined> {
  const { name } = source;
  const blocks = await blocksOf(source);
  if (!blocks) return undefined;
  const { protocol, damaged, untimed, firstDate } = await bestProtocol(name, blocks);
  if (damaged > 0) warn(`${name}: left out ${counted(damaged, "message")} with a bad checksum`);
  if (untimed > 0) warn(`${name}: left out ${counted(untimed, "epoch")} with no fix yet, or no time`);
  if (firstDate === undefined) {
    warn(`${name}: has no RMC or ZDA to give its date, so its stamps are seconds from midnight in UTC`);
    if (clockNotes) clockNotes.isTimeOfDay = true;
  }
  const altitudeOf = altitudeChooser(name, warn);
  return async function* () {
    const epochs: Epoch[] = [];
    let hasBegun = false;
    const keep = (epoch: Epoch): void => {
      if ((hasBegun ||= isUsable(epoch)) && !Number.isNaN(epoch.time)) epochs.push(epoch);
    };
    const scanner = new Scanner(protocol, { epoch: keep, damage() {} }, { altitudeOf, near: firstDate });
    for await (const { bytes, progress } of blocks()) {
      scanner.push(binaryText(bytes));
      yield { epochs: epochs.splice(0), progress };
    }
    scanner.finish();
    yield { epochs, progress: 1 };
  };
}
