// NMEA 0183: the sentences of one epoch become one fix.
import { DAY_SECONDS } from "../counter";
import { type altitudeChooser, type Fix, hasFix, levelSigma, NO_FIX, velocityOverGround } from "./fix";

/** From any talker. A maker's own sentences start with P, as Garmin's PGRMC does. */
export const SENTENCE_START = String.raw`\$[A-OQ-Z][A-Z\d](?:GGA|RMC|GST|ZDA|HDT),`;
const KNOT = 1852 / 3600;
/** GGA's qualities that satellites measure. The others are none, dead reckoning, typed in and simulated. */
const MEASURED = /^[1-59]$/;
const LEAST_SATELLITES = 4;
/** GST may be sent less often than the fixes, s. */
const SIGMA_SECONDS = 10;

export interface Epoch {
  /** Unix time. With no date yet, the seconds from a midnight of UTC. NaN where the receiver has no time. */
  time: number;
  /** When its first byte came. */
  arrival: number;
  fix: Fix;
}

/** The type and then each field, of a sentence from its $ to its checksum. Undefined where that is wrong or missing. */
export function fieldsOf(sentence: string): string[] | undefined {
  const [, body, stated] = /^\$(.*)\*([\da-f]{2})$/i.exec(sentence) ?? [];
  if (!body) return undefined;
  const sum = [...body].reduce((total, char) => total ^ char.charCodeAt(0), 0);
  return sum === parseInt(stated, 16) ? body.slice(2).split(",") : undefined;
}

const numberOf = (field: string | undefined): number => (field ? Number(field) : NaN);

function secondsOfDay(field: string): number {
  const [, hours, minutes, seconds] = /^(\d\d)(\d\d)(\d\d(?:\.\d*)?)$/.exec(field) ?? [];
  return 3600 * Number(hours) + 60 * Number(minutes) + Number(seconds);
}

/** From dddmm.mmm. `sides` are the letters of the positive side and of the negative. */
function degreesOf(field: string, side: string, sides: string): number {
  const [value, sign] = [numberOf(field), side === sides[0] ? 1 : side === sides[1] ? -1 : NaN];
  const whole = Math.floor(value / 100);
  return sign * (whole + (value - 100 * whole) / 60);
}

const isMeasured = ({ 6: quality, 7: satellites }: string[]): boolean =>
  MEASURED.test(quality) && !(Number(satellites) > 0 && Number(satellites) < LEAST_SATELLITES);

/** The Unix time that an RMC or a ZDA states. */
function dateOf(fields: string[]): number {
  const parts = fields[0] === "ZDA" ? fields.slice(2) : (fields[9]?.match(/\d\d/g) ?? []);
  const [day, month, year] = parts.map(numberOf);
  // Date.UTC takes the other years of two digits for the 1900s.
  return Date.UTC(year < 80 ? 2000 + year : year, month - 1, day) / 1e3 + secondsOfDay(fields[1]);
}

export interface EpochOptions {
  altitudeOf: ReturnType<typeof altitudeChooser>;
  /** A Unix time within half a day of the first epochs, for those that come before any date. */
  near?: number;
  /** An epoch is given once it has the sentences that the last two had, and does not wait for the next. */
  isLive?: boolean;
}

export class NmeaEpochs {
  private open = { clock: NaN, arrival: NaN, sentences: new Map<string, string[]>(), isGiven: false };
  private earlier: string[][] = [];
  private near: number;
  private stated: { time: number; quality: string; gst: string[] } | undefined;

  constructor(
    private readonly take: (epoch: Epoch) => void,
    private readonly options: EpochOptions,
  ) {
    this.near = options.near ?? NaN;
  }

  add(fields: string[], arrival: number): void {
    const [type] = fields;
    // HDT has no time, and ZDA's may be that of its sending.
    if (type !== "HDT" && type !== "ZDA") {
      const clock = secondsOfDay(fields[1]);
      const isNext = Number.isNaN(clock) ? this.open.sentences.has(type) : clock !== this.open.clock;
      if (isNext) this.begin(clock, arrival);
    }
    const { sentences } = this.open;
    if (!sentences.has(type)) sentences.set(type, fields);
    // Before its first fix, a receiver's date may be any.
    const gga = sentences.get("GGA");
    if (type === "RMC" ? fields[2] === "A" : type === "ZDA" && gga && isMeasured(gga))
      this.near = dateOf(fields) || this.near;
    const [last, before = last] = this.earlier;
    if (this.options.isLive && last?.every((usual) => sentences.has(usual) || !before.includes(usual))) this.flush();
  }

  /** Gives the open epoch, unless it has no GGA, which alone has a height. */
  flush(): void {
    const { open, near } = this;
    const { clock, arrival, sentences } = open;
    const gga = sentences.get("GGA");
    if (!gga || open.isGiven) return;
    open.isGiven = true;
    const time = clock + DAY_SECONDS * (Math.round((near - clock) / DAY_SECONDS) || 0);
    const fix = this.fixOf(gga, time);
    if (hasFix(fix) && !Number.isNaN(time)) this.near = time;
    this.take({ time, arrival, fix });
  }

  private begin(clock: number, arrival: number): void {
    this.flush();
    const { sentences } = this.open;
    const gga = sentences.get("GGA");
    if (gga) {
      this.earlier = [[...sentences.keys()], ...this.earlier.slice(0, 1)];
      this.noteSigmas(gga, this.near);
    }
    this.open = { clock, arrival, sentences: new Map(), isGiven: false };
  }

  private noteSigmas(gga: string[], time: number): void {
    const gst = this.open.sentences.get("GST");
    if (gst) this.stated = { time, quality: gga[6], gst };
  }

  private fixOf(gga: string[], time: number): Fix {
    const [rmc, hdt] = ["RMC", "HDT"].map((type) => this.open.sentences.get(type));
    const [latitude, longitude] = [degreesOf(gga[2], gga[3], "NS"), degreesOf(gga[4], gga[5], "EW")];
    if (!isMeasured(gga) || rmc?.[2] === "V" || Number.isNaN(latitude + longitude)) return NO_FIX;
    this.noteSigmas(gga, time);
    const { stated } = this;
    const gst = stated?.quality === gga[6] && Math.abs(time - stated.time) <= SIGMA_SECONDS ? stated.gst : undefined;
    const [overSea, geoidSeparation] = [numberOf(gga[9]), numberOf(gga[11])];
    return {
      latitude,
      longitude,
      altitude: this.options.altitudeOf(overSea + geoidSeparation, overSea),
      ...(gst && { sigmaHorizontal: levelSigma(numberOf(gst[6]), numberOf(gst[7])), sigmaVertical: numberOf(gst[8]) }),
      ...(rmc && { velocity: velocityOverGround(KNOT * numberOf(rmc[7]), numberOf(rmc[8])) }),
      ...(hdt?.[1] && { trueHeadingDeg: numberOf(hdt[1]) }),
    };
  }
}
