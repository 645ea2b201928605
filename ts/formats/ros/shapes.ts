// Where each kind of sample sits in a message. Types are known by their fields, as drivers get copied and renamed.
import { columnOf, matches } from "../table/columns";
import { ORIENTATION_NAMES, POSITION_NAMES } from "../table/poses";
import { ANCHOR_NAMES, ANTENNA_NAMES, DISTANCE_NAMES, TAG_NAMES } from "../table/ranges";
import type { LengthUnit } from "../units";

export const xyz = (parent: string): string[] => [..."xyz"].map((axis) => `${parent}.${axis}`);
export const hasAll = (paths: readonly string[], wanted: string[]): boolean =>
  wanted.every((path) => paths.includes(path));

const POSES = [
  ["pose.pose.position", "pose.pose.orientation"],
  ["pose.position", "pose.orientation"],
  ["transform.translation", "transform.rotation"],
  ["position", "orientation"],
  ["point"],
];

export const POSITION_PARENTS = POSES.map(([position]) => position);

/** The orientation has w first. */
export function poseShape(paths: readonly string[]): { position: string[]; orientation?: string[] } | undefined {
  return POSES.map(([position, orientation]) => ({
    position: xyz(position),
    orientation: orientation ? [`${orientation}.w`, ...xyz(orientation)] : undefined,
  })).find(({ position, orientation = [] }) => hasAll(paths, [...position, ...orientation]));
}

/** For a type that is not known: what the fields' names suggest, as for a table's columns. It may have no z. */
export function namedPoseShape(paths: readonly string[]): { position: string[]; orientation?: string[] } | undefined {
  const entries = paths.flatMap((path) =>
    path.endsWith("[]") ? [0, 1, 2].map((at) => path.replace(/\[\]$/, `[${at}]`)) : path,
  );
  const only = (name: RegExp): string[] => {
    const found = entries.filter(
      (path) => !path.includes("[]") && matches(columnOf(path.replace(/^pose\./, ""), 0), name),
    );
    return found.length === 1 ? found : [];
  };
  const [[x, y, z], orientation] = [POSITION_NAMES.map(only), ORIENTATION_NAMES.flatMap(only)];
  if (x.length === 0 || y.length === 0) return undefined;
  return { position: [...x, ...y, ...z], orientation: orientation.length === 4 ? orientation : undefined };
}

export interface RangeShape {
  range: string;
  anchor?: string;
  antenna?: string[];
  /** An entry is stale where this is zero. */
  valid?: string;
  unit?: LengthUnit;
  /** Ranges between other robots are mixed in, so the antenna is read even on a rig that has only one. */
  isShared?: boolean;
  /** Each place in the list of ranges is one anchor's. */
  isSlotted?: boolean;
  /** Flags in which the bit of value 16 means no line of sight. */
  flags?: string[];
  /** Amplitudes, whose ratio is the signal-to-noise ratio. */
  peakAndNoise?: string[];
}

const PRESETS: [marks: string[], RangeShape][] = [
  [
    // uwb_driver/UwbRange
    ["requester_LED_flag", "responder_LED_flag", "vPeak", "noise"],
    {
      range: "distance",
      anchor: "responder_id",
      antenna: ["requester_id", "antenna"],
      flags: ["requester_LED_flag", "responder_LED_flag"],
      peakAndNoise: ["vPeak", "noise"],
    },
  ],
  // nlink_parser/LinktrackNodeframe2 and 3
  [["id", "nodes[].id"], { range: "nodes[].dis", anchor: "nodes[].id", antenna: ["id"] }],
  // nlink_parser/LinktrackTagframe0
  [["id"], { range: "dis_arr[]", antenna: ["id"], isSlotted: true }],
  // uwb_ros/RangeStamped
  [["from_id", "to_id"], { range: "range", anchor: "to_id", antenna: ["from_id"], isShared: true }],
  // Pozyx DeviceRange
  [["timestamp", "RSS"], { range: "distance", unit: "mm" }],
  // fraunhofer_rtls_flare/RTLSStick
  [["ranges[].id", "ranges[].ra"], { range: "ranges[].range", anchor: "ranges[].id", valid: "ranges[].ra" }],
];

const lastName = (path: string): string => path.replace(/\[\d*\]/g, "").replace(/^.*\./, "");

/** That which its name ends in, as in "distance_mm". */
export const unitOfField = (path: string): string | undefined => columnOf(lastName(path), 0).unit;

/** The one field that has the first of `names` that any has. */
export function fieldNamed(paths: readonly string[], names: RegExp[]): string | undefined {
  const found = names
    .map((name) => paths.filter((path) => matches(columnOf(lastName(path), 0), name)))
    .find(({ length }) => length > 0);
  return found?.length === 1 ? found[0] : undefined;
}

/** A preset, or else what the fields' names suggest, as for a table's columns. */
export function rangeShape(paths: readonly string[]): Partial<RangeShape> {
  const preset = PRESETS.find(([marks, { range }]) => hasAll(paths, [...marks, range]))?.[1];
  if (preset) return { ...preset, antenna: preset.antenna?.filter((path) => paths.includes(path)) };
  const antenna = fieldNamed(paths, [...TAG_NAMES, ...ANTENNA_NAMES]);
  return {
    // A lone "r" or "d" in a message is more often a colour or a coefficient.
    range: fieldNamed(paths, DISTANCE_NAMES.slice(0, 2)),
    anchor: fieldNamed(paths, ANCHOR_NAMES),
    antenna: antenna === undefined ? undefined : [antenna],
  };
}

export function holdsRanges(paths: readonly string[]): boolean {
  const { range, anchor, unit, isSlotted } = rangeShape(paths);
  return Boolean(range && (anchor || unit || isSlotted));
}

export const isStamped = (paths: readonly string[]): boolean =>
  paths.some((path) => /^(header\.|time)?stamp$/.test(path));

export const holdsPoses = (paths: readonly string[]): boolean =>
  poseShape(paths) !== undefined && isStamped(paths) && !holdsRanges(paths);
