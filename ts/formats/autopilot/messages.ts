// What each of an autopilot's messages means, whichever container holds it.
import { mountOrientation } from "../../geometry/pose";
import { isList, numberOf } from "../ros/paths";
import { type Decoder, LeftOut } from "../ros/types";
import { arduPilotGnss, px4Gnss } from "./gnss";
import {
  barometerView,
  type Fields,
  imuView,
  pointView,
  poseView,
  rangefinderView,
  rangesView,
  type View,
} from "./views";

/** A recording's message is known by its name and its first mark. A table has no name, so it must have every mark. */
type Description = [name: RegExp, marks: string[], View];

export interface Autopilot {
  descriptions: Description[];
  /** When a record was written, and when its sample was taken, s. */
  loggedAt(fields: Fields): number;
  sampledAt(fields: Fields): number;
  /** Why a record of any type is no sample, if so. */
  fault?(fields: Fields): string | undefined;
}

const RANGEFINDER_GOOD = 4;
/** No pressure in Pa is this low in flight. Older PX4 firmware logs `sensor_baro` in hPa. */
const MAX_HECTOPASCALS = 2000;

/** The labels of the field that tells several sensors of one type apart. */
export const INSTANCE = /^(I|Inst|Instance|C|IMU)$/i;

const axes = (prefix: string) => (fields: Fields) => [..."XYZ"].map((axis) => numberOf(fields[prefix + axis]));

export const ARDUPILOT: Autopilot = {
  // Older firmware numbers a second sensor's type.
  descriptions: [
    [/^IMU\d?$/, ["GyrX", "AccX"], imuView(axes("Gyr"), axes("Acc"))],
    [/^BAR[O\d]$/, ["Press", "Alt"], barometerView(({ Press }) => numberOf(Press))],
    [/^GPS\d?$/, ["GMS", "Lat"], arduPilotGnss],
    [
      /^RFND$/,
      ["Dist"],
      rangefinderView("Orient", ({ Dist, Stat = RANGEFINDER_GOOD }) => ({
        range: Stat === RANGEFINDER_GOOD ? numberOf(Dist) : 0,
        min_range: 0,
        max_range: Infinity,
      })),
    ],
    [
      /^BCN$/,
      ["D0", "Cnt"],
      // A beacon that is not heard reads zero.
      rangesView((fields) => ({
        id: "tag",
        nodes: [0, 1, 2, 3].map((id) => ({ id, dis: numberOf(fields[`D${id}`]) })).filter(({ dis }) => dis > 0),
      })),
    ],
    [
      /^VISP$/,
      ["PX", "CTimeMS"],
      poseView(axes("P"), ({ R, P, Y, Roll = R, Pitch = P, Yaw = Y }) =>
        mountOrientation({ rollPitchYawDeg: [numberOf(Roll), numberOf(Pitch), numberOf(Yaw)] }),
      ),
    ],
  ],
  loggedAt: ({ TimeUS, TimeMS }) => (TimeUS === undefined ? numberOf(TimeMS) / 1e3 : numberOf(TimeUS) / 1e6),
  // An odometry's record also has its sender's stamp, on the autopilot's clock.
  sampledAt: (fields) => numberOf(fields.CTimeMS) / 1e3 || ARDUPILOT.loggedAt(fields),
  fault: ({ Health }) => (Health === 0 ? "its Health is 0" : undefined),
};

const numbers = (value: unknown, length: number): number[] =>
  Array.from({ length }, (_, index) => numberOf(isList(value) ? value[index] : NaN));
const positionOf = ({ position, x, y, z }: Fields): number[] => numbers(position ?? [x, y, z], 3);

const odometry = poseView(positionOf, ({ q }) => {
  const [w, x, y, z] = numbers(q, 4);
  return { w, x, y, z };
});

export const PX4: Autopilot = {
  descriptions: [
    [
      /^sensor_combined$/,
      ["gyro_rad"],
      imuView(
        ({ gyro_rad }) => numbers(gyro_rad, 3),
        ({ accelerometer_m_s2 }) => numbers(accelerometer_m_s2, 3),
      ),
    ],
    [/^vehicle_air_data$/, ["baro_pressure_pa"], barometerView(({ baro_pressure_pa }) => numberOf(baro_pressure_pa))],
    [
      /^sensor_baro$/,
      ["pressure", "error_count"],
      barometerView(({ pressure }) => numberOf(pressure) * (numberOf(pressure) < MAX_HECTOPASCALS ? 100 : 1)),
    ],
    [
      /^distance_sensor$/,
      ["current_distance"],
      rangefinderView("orientation", (fields) => ({
        range: fields.signal_quality === 0 ? 0 : numberOf(fields.current_distance),
        min_range: numberOf(fields.min_distance),
        max_range: numberOf(fields.max_distance),
      })),
    ],
    [
      /^sensor_uwb$/,
      ["mac_dest", "nlos"],
      {
        ...rangesView(({ mac, mac_dest, distance }) => ({
          id: mac,
          nodes: [{ id: mac_dest, dis: numberOf(distance) }],
        })),
        fault: ({ nlos }: Fields) => (nlos ? "the radio had no line of sight" : undefined),
      },
    ],
    [/^(sensor_gps|vehicle_gps_position)$/, ["fix_type", "vel_ned_valid"], px4Gnss],
    [/^vehicle_(visual|mocap)_odometry$/, ["q", "position"], odometry],
    [/^(vehicle|estimator)_odometry$/, ["q", "x"], { ...odometry, isSecondary: true }],
    [/_local_position(_groundtruth)?$/, ["x", "xy_valid"], { ...pointView(positionOf), isSecondary: true }],
  ],
  loggedAt: ({ timestamp }) => numberOf(timestamp) / 1e6,
  sampledAt: (fields) => numberOf(fields.timestamp_sample) / 1e6 || PX4.loggedAt(fields),
};

/** What a ground station logs of the link. A table names its message before each field. */
export const MAVLINK: Autopilot = {
  descriptions: [
    [
      /^DISTANCE_SENSOR$/,
      ["current_distance", "time_boot_ms"],
      rangefinderView("orientation", (fields) => ({
        // There a quality of 0 is an unknown one.
        range: fields.signal_quality === 1 ? 0 : numberOf(fields.current_distance) / 100,
        min_range: numberOf(fields.min_distance) / 100,
        max_range: numberOf(fields.max_distance) / 100,
      })),
    ],
  ],
  loggedAt: ({ time_boot_ms }) => numberOf(time_boot_ms) / 1e3,
  sampledAt: (fields) => MAVLINK.loggedAt(fields),
};

export const viewNamed = ({ descriptions }: Autopilot, name: string, paths: string[]): View | undefined =>
  descriptions.find(
    ([pattern, [mark]]) => pattern.test(name) && paths.some((path) => path.replace("[]", "") === mark),
  )?.[2];

export const faultOf = (autopilot: Autopilot, view: View | undefined, fields: Fields): string | undefined =>
  autopilot.fault?.(fields) ?? view?.fault?.(fields);

/** Gives what a sensor reads in place of the record's own fields. */
export function viewDecoder(own: Decoder, autopilot: Autopilot, view: View, isTurned: boolean): Decoder {
  const kept = own.paths.filter((path) => path === "timestamp");
  return {
    own,
    isSecondary: view.isSecondary,
    paths: ["stamp", ...view.paths, ...kept],
    decode(data) {
      const fields = own.decode(data) as Fields;
      const fault = faultOf(autopilot, view, fields);
      if (fault) return new LeftOut(fault);
      const message = view.message(fields, isTurned);
      for (const path of kept) message[path] = fields[path];
      return { ...message, stamp: { sec: autopilot.sampledAt(fields), nsec: 0 } };
    },
  };
}

/** In ROS 2, `px4_msgs/SensorCombined` is a ULog's `sensor_combined`. A standard type beside it is chosen first. */
export function withPx4View(own: Decoder, type: string): Decoder {
  const name = /^px4_msgs\w*\/(?:msg\/)?(\w+?)(V\d+)?$/.exec(type)?.[1].replace(/(?<=.)(?=[A-Z])/g, "_");
  const view = name && viewNamed(PX4, name.toLowerCase(), own.paths);
  return view ? { ...viewDecoder(own, PX4, view, true), isSecondary: true } : own;
}
