// A satellite receiver in an autopilot's log, with its fields named as a table's columns are.
import { velocityOverGround } from "../gnss/fix";
import { numberOf } from "../ros/paths";
import { ANGLE_UNITS } from "../units";
import type { OnRecord, RecordType } from "./log";
import type { Fields, View } from "./views";

const PATHS = [
  ...["fix_type", "latitude", "longitude", "altitude_ellipsoid", "altitude_msl", "sigma_horizontal", "sigma_vertical"],
  ...["east", "north", "up", "true_heading_deg"],
];
/** ArduPilot writes the least integer for a height that it does not know, m. */
const LOWEST_HEIGHT = -1e5;

/** `read` gives a number for each of the paths. */
const gnssView = (read: (figure: (name: string) => number) => number[]): View => ({
  paths: PATHS,
  message: (fields) =>
    Object.fromEntries(read((name) => numberOf(fields[name])).map((value, index) => [PATHS[index], value])),
});

/** Up to 1.14, PX4 counts 1e-7 degrees and millimetres. */
export const px4Gnss = gnssView((figure) => [
  figure("fix_type"),
  ...(Number.isNaN(figure("lat"))
    ? ["latitude_deg", "longitude_deg", "altitude_ellipsoid_m", "altitude_msl_m"].map(figure)
    : [figure("lat") / 1e7, figure("lon") / 1e7, figure("alt_ellipsoid") / 1e3, figure("alt") / 1e3]),
  ...["eph", "epv"].map(figure),
  ...(figure("vel_ned_valid") ? [figure("vel_e_m_s"), figure("vel_n_m_s"), -figure("vel_d_m_s")] : [NaN, NaN, NaN]),
  figure("heading") / ANGLE_UNITS.deg,
]);

/** Of GPS and GPA together. Its undulation is the height over sea level less that over the ellipsoid. Zero is unknown. */
export const arduPilotGnss = gnssView((figure) => [
  ...["Status", "Lat", "Lng"].map(figure),
  figure("AEl") > LOWEST_HEIGHT ? figure("AEl") : figure("Alt") - (figure("Und") || NaN),
  ...["Alt", "HAcc", "VAcc"].map(figure),
  ...velocityOverGround(figure("Spd"), figure("GCrs"), figure("VV") ? -figure("VZ") : NaN),
  figure("Yaw") || NaN,
]);

/** Holds each GPS record back for the GPA that follows with the same stamp, and gives the two as one. */
export function joiningAccuracies(onRecord: OnRecord): { onRecord: OnRecord; finish(): void } {
  const held = new Map<string, Parameters<OnRecord>>();
  const accuracyTypes = new Map<string, RecordType>();

  function release(receiver: string, accuracy: Uint8Array = new Uint8Array()): void {
    const record = held.get(receiver);
    if (!record) return;
    held.delete(receiver);
    const [type, instance, seconds, data] = record;
    const decode = (both: Uint8Array): Fields => ({
      ...(both.length > data.length && accuracyTypes.get(receiver)?.decode(both.subarray(data.length))),
      ...type.decode(both),
    });
    onRecord({ ...type, decode }, instance, seconds, Uint8Array.of(...data, ...accuracy));
  }

  const take: OnRecord = (type, instance, seconds, data) => {
    const isFix = /^GPS\d?$/.test(type.name) && type.paths.includes("GMS");
    if (!isFix) onRecord(type, instance, seconds, data);
    if (!isFix && !type.name.startsWith("GPA")) return;
    // Older firmware calls a second receiver's GPS2 and GPA2.
    const receiver = `${type.name.slice(3)}/${instance}`;
    if (!isFix) accuracyTypes.set(receiver, type);
    release(receiver, !isFix && held.get(receiver)?.[2] === seconds ? data : undefined);
    if (isFix) held.set(receiver, [type, instance, seconds, data]);
  };
  return { onRecord: take, finish: () => [...held.keys()].forEach((receiver) => release(receiver)) };
}
