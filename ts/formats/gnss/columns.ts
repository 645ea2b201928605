// Which columns of a table, or fields of a message, hold a fix, and in what units.
import { InputError } from "../../errors";
import type { Warn } from "../source";
import { type Column, matches, named } from "../table/columns";
import type { Field } from "../table/table";
import { ANGLE_UNITS, LENGTH_UNITS, type LengthUnit, SPEED_UNITS, unitNamed } from "../units";
import { quoted } from "../wording";
import { altitudeChooser, type Fix, isFixIn3d, NO_FIX } from "./fix";

const each = (...patterns: string[]): RegExp[] => patterns.map((one) => named(`(gps|gnss|position)?(${one})`));
const speeds = (way: string): RegExp[] => [
  ...each(`(v|vel|velocity|speed)(${way[0]}|${way})|${way}(vel|velocity|speed)`),
  named(way),
];
const HEIGHT = "(alt|altitude|height|elevation|h)";

export const NAMES = {
  latitude: each("lat(itude)?(deg(rees)?)?(1?e7)?"),
  longitude: each("(lon|long|longitude|lng)(deg(rees)?)?(1?e7)?"),
  overEllipsoid: each(`${HEIGHT}(above|over)?(ellipsoid|ell|hae|wgs84)|ellipsoid(al)?${HEIGHT}|hae`),
  altitude: each("alt(itude)?", "height", "ele(v|vation)?"),
  overSea: each(`${HEIGHT}?(a?msl|asl)|(msl|orthometric)${HEIGHT}`),
  geoidSeparation: each("geoid(al)?(sep|separation|height)"),
  sigmaHorizontal: each("sigmah(orizontal)?", "h(oriz(ontal)?)?acc(uracy)?(meters)?", "eph", "accuracy(meters)?"),
  sigmaVertical: each("sigmav(ertical)?", "v(ert(ical)?)?acc(uracy)?(meters)?", "epv"),
  varianceEast: each("covariance0"),
  varianceNorth: each("covariance4"),
  varianceUp: each("covariance8"),
  covarianceType: each("covariancetype"),
  east: speeds("east"),
  north: speeds("north"),
  up: speeds("up"),
  down: speeds("down"),
  // A plain "heading" is more often the course.
  trueHeadingDeg: each("trueheading(deg)?"),
  fixType: each("fixtype"),
  quality: each("(fix|gga)quality|qual"),
  rosStatus: each("statusstatus"),
};
type Quantity = keyof typeof NAMES;
type Found = Partial<Record<Quantity, Column>>;

/** Columns that tell whose table it is: MAVLink's, ArduPilot's, and those that count millimetres. */
const [MAVLINK, ARDUPILOT, IN_MILLIMETRES] = ["satellitesvisible", "gwk", "altellipsoid|hmsl"].map(named);
const DATUM = /(above|over)? ?(a?msl|(mean )?sea level|hae|ellipsoid(al)?|wgs ?84)/i;
/** Whole numbers past this are in 1e-7 degrees. */
const LEAST_COUNTED = 1e6;
const [ROS_NO_FIX, ROS_UNKNOWN_COVARIANCE] = [-1, 0];

export interface Holder {
  name: string;
  columns: Column[];
  find(setting: string, field: Field | undefined, names: RegExp[]): Column | undefined;
  missing(setting: string): Error;
}

export interface FixOptions {
  key: string;
  warn: Warn;
  unit?: LengthUnit;
  fields?: Partial<Record<Quantity | "time", Field>> & { velocity?: Field[] };
}

const has = ({ columns }: Holder, name: RegExp): boolean => columns.some((column) => matches(column, name));

/** Without what it says of the datum, as in "m above sea level". */
function unitOf(column: Column | undefined): string | undefined {
  const written = column?.unit?.replace(DATUM, "").trim();
  return written ? (unitNamed(written) ?? written) : undefined;
}

function locate(holder: Holder, { fields = {} }: FixOptions): Found {
  const [east, north, up] = fields.velocity ?? [];
  const given: FixOptions["fields"] = { ...fields, east, north, up };
  const isGiven = (name: Quantity): boolean => given[name] !== undefined;
  const find = (name: Quantity): Column | undefined => holder.find(name, given[name], NAMES[name]);
  const names = Object.keys(NAMES) as Quantity[];
  const chosen = names.filter(isGiven).map(find);
  const found: Found = {};
  for (const name of names) {
    const column = find(name);
    // An east in metres is a position, and MAVLink's eph is a dilution.
    const isOther =
      (/^(east|north|up|down)$/.test(name) && Object.hasOwn(LENGTH_UNITS, column?.unit ?? "")) ||
      (/^ep[hv]$/.test(column?.key ?? "") && has(holder, MAVLINK));
    if (isGiven(name) || !(isOther || chosen.includes(column))) found[name] = column;
  }
  if (found.up) delete found.down;
  if (has(holder, ARDUPILOT)) found.fixType = holder.find("fixType", undefined, [named("status")]);

  const { altitude, overEllipsoid, geoidSeparation, overSea, ...rest } = found;
  for (const name of ["latitude", "longitude"] as const) if (!found[name]) throw holder.missing(name);
  if (!altitude && !overEllipsoid && !overSea) throw holder.missing("altitude");
  if (isGiven("altitude")) return { ...rest, overEllipsoid: altitude };
  const isSaidOverSea = /msl|sea/i.test(altitude?.unit ?? "") || has(holder, ARDUPILOT) || has(holder, MAVLINK);
  return !overSea && (overEllipsoid || geoidSeparation || isSaidOverSea)
    ? { ...rest, overEllipsoid, geoidSeparation, overSea: altitude }
    : { ...rest, overEllipsoid: overEllipsoid ?? altitude, geoidSeparation, overSea };
}

/** `read` takes a number for each of `columns`. */
export function fixReader(
  holder: Holder,
  options: FixOptions,
): { columns: Column[]; read(values: ArrayLike<number>): Fix } {
  const found = locate(holder, options);
  const names = (Object.keys(found) as Quantity[]).filter((name) => found[name]);
  const factorOf = (name: Quantity, units: Record<string, number>, unit = unitOf(found[name])): number | undefined => {
    if (unit === undefined || Object.hasOwn(units, unit)) return unit === undefined ? undefined : units[unit];
    const [label, known] = [quoted(found[name]?.label ?? ""), Object.keys(units).join(", ")];
    throw new InputError(`${holder.name}: the unit of ${label} is not one of ${known}. Convert it, or mend the header`);
  };
  const toDegrees = (name: Quantity): number =>
    /e-?7|\^-?7/i.test(unitOf(found[name]) ?? "")
      ? 1
      : (factorOf(name, ANGLE_UNITS) ?? ANGLE_UNITS.deg) / ANGLE_UNITS.deg;
  const [perLatitude, perLongitude, perHeading] = (["latitude", "longitude", "trueHeadingDeg"] as const).map(toDegrees);
  const heightUnit = factorOf(found.overEllipsoid ? "overEllipsoid" : "overSea", LENGTH_UNITS, options.unit);
  const countedUnit = heightUnit ?? (has(holder, IN_MILLIMETRES) ? LENGTH_UNITS.mm : undefined);
  const own: Partial<Record<Quantity, number>> = {};
  for (const name of ["overSea", "geoidSeparation", "sigmaHorizontal", "sigmaVertical"] as const)
    own[name] = /^ep[hv]$/.test(found[name]?.key ?? "")
      ? 1
      : factorOf(name, LENGTH_UNITS, name === "overSea" ? options.unit : undefined);
  for (const name of ["east", "north", "up", "down"] as const) own[name] = factorOf(name, SPEED_UNITS);
  const altitudeOf = altitudeChooser(holder.name, options.warn);

  function read(values: ArrayLike<number>): Fix {
    const value = (name: Quantity): number => values[names.indexOf(name)] ?? NaN;
    const [latitude, longitude] = [value("latitude"), value("longitude")];
    const isVoid = value("rosStatus") === ROS_NO_FIX || value("quality") === 0;
    if (isVoid || Number.isNaN(latitude) || (value("fixType") >= 0 && !isFixIn3d(value("fixType")))) return NO_FIX;
    const isCounted = [latitude, longitude].every(Number.isInteger) && Math.hypot(latitude, longitude) > LEAST_COUNTED;
    const unit = isCounted ? countedUnit : (heightUnit ?? 1);
    if (unit === undefined) {
      throw new InputError(
        `${holder.name}: the degrees are whole numbers, which are read as 1e-7°, so the altitude may be in mm. ` +
          `Set ${options.key}.unit to m, cm or mm`,
      );
    }
    const length = (name: Quantity): number => (own[name] ?? unit) * value(name);
    const speed = (name: Quantity): number => (own[name] ?? (isCounted ? unit : 1)) * value(name);
    const sigma = (name: Quantity, variance: number): number =>
      found[name] ? length(name) : value("covarianceType") === ROS_UNKNOWN_COVARIANCE ? NaN : Math.sqrt(variance);
    const overSea = length("overSea");
    const overEllipsoid = found.overEllipsoid ? length("overEllipsoid") : overSea + length("geoidSeparation");
    return {
      latitude: isCounted ? latitude / 1e7 : perLatitude * latitude,
      longitude: isCounted ? longitude / 1e7 : perLongitude * longitude,
      altitude: altitudeOf(overEllipsoid, overSea),
      sigmaHorizontal: sigma("sigmaHorizontal", (value("varianceEast") + value("varianceNorth")) / 2),
      sigmaVertical: sigma("sigmaVertical", value("varianceUp")),
      velocity: [speed("east"), speed("north"), found.down ? -speed("down") : speed("up")],
      trueHeadingDeg: perHeading * value("trueHeadingDeg"),
    };
  }
  return { columns: names.flatMap((name) => found[name] ?? []), read };
}
