// RTKLIB's solution file, `.pos`. Its header names its clock, its coordinates and its kind of height.
import { InputError } from "../../errors";
import { DAY_SECONDS } from "../counter";
import { levelSigma } from "../gnss/fix";
import { isComment, isEmpty, stampIn } from "../table/cells";
import { columnsNamed, type Dialect } from "./sheet";

const HEADER = /^%\s*(GPST|UTC|JST)[\s,;]+(latitude\(|x-ecef|e-baseline)/i;
const BARE_ROW = /^\d{4}\/\d\d\/\d\d \d\d:\d\d:[\d.]+(\s+-?[\d.]+){13}/;
const GPS_EPOCH = Date.UTC(1980, 0, 6) / 1e3;
/** From each of these days on, GPS time is that many seconds ahead of UTC. Before them it is 13, back to 1999. */
const LEAPS = Object.entries({ "2017-01": 18, "2015-07": 17, "2012-07": 16, "2009-01": 15, "2006-01": 14 }).map(
  ([month, ahead]) => ({ from: Date.parse(month) / 1e3, ahead }),
);
const TO_UTC: Record<string, (seconds: number) => number> = {
  GPST: (seconds) => seconds - (LEAPS.find(({ from, ahead }) => seconds - ahead >= from)?.ahead ?? 13),
  UTC: (seconds) => seconds,
  JST: (seconds) => seconds - 9 * 3600,
};
/** Of the qualities, 0 is none and 7 is dead reckoning. */
const isMeasured = (quality: number): boolean => quality >= 1 && quality <= 6;

const cellsOf = (line: string): string[] => line.match(/[^\s,;]+/g) ?? [];

/** From a date and a time, or from a week and its seconds. */
const secondsOf = ([first, second]: string[]): number =>
  /^\d+$/.test(first)
    ? GPS_EPOCH + 7 * DAY_SECONDS * Number(first) + Number(second)
    : (stampIn(`${first} ${second}`, ".", 0) ?? NaN);

export const rtklib: Dialect = ({ source, head }) => {
  const refusal = (fault: string, cure: string): InputError =>
    new InputError(`${source.name}: ${fault}. Write it again with RTKLIB's ${cure}`);
  const header = head.find((line) => HEADER.test(line));
  if (!header) {
    if (!BARE_ROW.test(head.find((line) => !isEmpty(line)) ?? "")) return undefined;
    throw refusal("has no header to say whether it is in GPS time or UTC", "out-outhead=on");
  }
  const [clock, ...labels] = cellsOf(header.slice(1).toLowerCase());
  if (labels[0] !== "latitude(deg)")
    throw refusal("has no latitude and longitude in decimal degrees", "out-solformat=llh and out-degform=deg");
  const [, datum = "WGS84", height] = /lat\/lon\/height=(\w+)\/(\w+)/.exec(head.join("\n")) ?? [];
  if (datum !== "WGS84") throw refusal(`is in the datum ${datum}`, "datum set to WGS84");
  const altitude = height === "geodetic" ? "altitude_msl" : "altitude";
  const names = `time [s],latitude,longitude,${altitude},sigma_horizontal,sigma_vertical,east,north,up`;
  return {
    columns: columnsNamed(names.split(",")),
    reader: () => (line) => {
      if (isEmpty(line) || isComment(line)) return [];
      const cells = cellsOf(line);
      const [time, numbers] = [TO_UTC[clock.toUpperCase()](secondsOf(cells)), cells.slice(2).map(Number)];
      if (numbers.length !== labels.length || Number.isNaN(time))
        throw new InputError(`is not a time and ${labels.length} numbers, as the header has. Mend or delete the line`);
      const under = (label: string): number => numbers[labels.indexOf(label)] ?? NaN;
      const place = labels.includes("q") && !isMeasured(under("q")) ? [NaN, NaN, NaN] : numbers.slice(0, 3);
      const sigmas = [levelSigma(under("sdn(m)"), under("sde(m)")), under("sdu(m)")];
      // A mode that solves for no velocity writes zeros, with a sigma of zero.
      const velocity = ["ve(m/s)", "vn(m/s)", "vu(m/s)"].map((label) => (under("sdvn") === 0 ? NaN : under(label)));
      return [[time, ...place, ...sigmas, ...velocity].map(String)];
    },
  };
};
