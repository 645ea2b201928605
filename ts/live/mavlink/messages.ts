// The few messages of MAVLink's common dialect that are used, with their fields in the order of the wire.

const SIZES = { u8: 1, i8: 1, u16: 2, u32: 4, i32: 4, u64: 8, i64: 8 };
const FLOAT_SIZE = 4;
type Scalar = keyof typeof SIZES;
/** A number stands for that many floats. */
type Fields = Record<string, Scalar | number>;
type Values<Layout extends Fields> = {
  [Name in keyof Layout]: Layout[Name] extends number ? number[] : Layout[Name] extends "u64" | "i64" ? bigint : number;
};

export interface Message<Layout extends Fields = Fields> {
  id: number;
  /** The seed that the definition adds to the checksum. */
  crcExtra: number;
  size: number;
  fields: Layout;
}

const sizeOf = (kind: Scalar | number): number => (typeof kind === "number" ? kind * FLOAT_SIZE : SIZES[kind]);

function define<const Layout extends Fields>(id: number, crcExtra: number, fields: Layout): Message<Layout> {
  return { id, crcExtra, fields, size: Object.values(fields).reduce<number>((sum, kind) => sum + sizeOf(kind), 0) };
}

const TARGET = { targetSystem: "u8", targetComponent: "u8" } as const;

/** In a heartbeat's `autopilot`. */
export const AUTOPILOT_PX4 = 12;
export const AUTOPILOT_ARDUPILOT = 3;

export const HEARTBEAT = define(0, 50, {
  customMode: "u32",
  type: "u8",
  autopilot: "u8",
  baseMode: "u8",
  systemStatus: "u8",
  version: "u8",
});
export const GPS_RAW_INT = define(24, 24, {
  timeUs: "u64",
  latitude: "i32",
  longitude: "i32",
  seaLevelMm: "i32",
  dilutions: "u32",
  speedCm: "u16",
  courseCentidegrees: "u16",
  fixType: "u8",
  satellites: "u8",
  ellipsoidMm: "i32",
  horizontalMm: "u32",
  verticalMm: "u32",
  speedAccuracy: "u32",
  headingAccuracy: "u32",
  yawCentidegrees: "u16",
});
const ORIGIN = { latitude: "i32", longitude: "i32", altitude: "i32" } as const;
export const SET_GPS_GLOBAL_ORIGIN = define(48, 41, { ...ORIGIN, targetSystem: "u8" });
export const GPS_GLOBAL_ORIGIN = define(49, 39, ORIGIN);
export const COMMAND_INT = define(75, 158, {
  parameters: 4,
  x: "i32",
  y: "i32",
  z: 1,
  command: "u16",
  ...TARGET,
  frame: "u8",
  current: "u8",
  autocontinue: "u8",
});
export const COMMAND_LONG = define(76, 152, { parameters: 7, command: "u16", ...TARGET, confirmation: "u8" });
export const COMMAND_ACK = define(77, 143, { command: "u16", result: "u8" });
export const OPTICAL_FLOW = define(100, 175, {
  time: "u64",
  compensated: 2,
  height: 1,
  pixels: "u32",
  id: "u8",
  quality: "u8",
});
export const HIGHRES_IMU = define(105, 93, {
  timeUs: "u64",
  accel: 3,
  gyro: 3,
  field: 3,
  pressure: 1,
  others: 3,
  updated: "u16",
  id: "u8",
});
export const OPTICAL_FLOW_RAD = define(106, 138, {
  timeUs: "u64",
  spanUs: "u32",
  flow: 2,
  gyro: 3,
  distanceAgeUs: "u32",
  distance: 1,
  temperature: "u16",
  id: "u8",
  quality: "u8",
});
export const TIMESYNC = define(111, 34, { responderNs: "i64", requesterNs: "i64", ...TARGET });
export const DISTANCE_SENSOR = define(132, 85, {
  timeMs: "u32",
  leastCm: "u16",
  mostCm: "u16",
  distanceCm: "u16",
  type: "u8",
  id: "u8",
  orientation: "u8",
  variance: "u8",
  view: 6,
  signal: "u8",
});
export const ODOMETRY = define(331, 91, {
  timeUs: "u64",
  position: 3,
  orientation: 4,
  velocity: 3,
  rate: 3,
  poseCovariance: 21,
  twistCovariance: 21,
  frame: "u8",
  childFrame: "u8",
  resets: "u8",
  estimator: "u8",
  quality: "i8",
});

export function encode<Layout extends Fields>({ fields, size }: Message<Layout>, values: Values<Layout>): Buffer {
  const payload = Buffer.alloc(size);
  let at = 0;
  for (const [name, kind] of Object.entries(fields)) {
    const value: number | bigint | number[] = values[name];
    if (Array.isArray(value)) value.forEach((part, index) => payload.writeFloatLE(part, at + index * FLOAT_SIZE));
    else if (typeof value === "bigint") payload.writeBigUInt64LE(BigInt.asUintN(64, value), at);
    else if (kind === "i8" || kind === "i32") payload.writeIntLE(value, at, SIZES[kind]);
    else payload.writeUIntLE(value, at, sizeOf(kind));
    at += sizeOf(kind);
  }
  return payload;
}

export function decode<Layout extends Fields>({ fields, size }: Message<Layout>, sent: Buffer): Values<Layout> {
  // MAVLink 2 leaves out a payload's last zeros.
  const payload = sent.length >= size ? sent : Buffer.concat([sent], size);
  const values: Record<string, number | bigint | number[]> = {};
  let at = 0;
  for (const [name, kind] of Object.entries(fields)) {
    if (typeof kind === "number")
      values[name] = Array.from({ length: kind }, (_, i) => payload.readFloatLE(at + i * FLOAT_SIZE));
    else if (kind === "u64") values[name] = payload.readBigUInt64LE(at);
    else if (kind === "i64") values[name] = payload.readBigInt64LE(at);
    else if (kind === "i8" || kind === "i32") values[name] = payload.readIntLE(at, SIZES[kind]);
    else values[name] = payload.readUIntLE(at, SIZES[kind]);
    at += sizeOf(kind);
  }
  return values as Values<Layout>;
}
