// Writes samples, whose axes are forward, left and up, as each autopilot logs them.
const WRITERS = {
  B: [1, "writeUInt8"],
  b: [1, "writeInt8"],
  H: [2, "writeUInt16LE"],
  I: [4, "writeUInt32LE"],
  i: [4, "writeInt32LE", Math.round],
  e: [4, "writeInt32LE", (value) => Math.round(100 * value)],
  L: [4, "writeInt32LE", (value) => Math.round(1e7 * value)],
  d: [8, "writeDoubleLE"],
  f: [4, "writeFloatLE"],
  Q: [8, "writeBigUInt64LE", (value) => BigInt(Math.round(value))],
  C: [2, "writeUInt16LE", (value) => Math.round(100 * value)],
};

function pack(letters, values) {
  const parts = [...letters].map((letter, index) => {
    const [size, method, convert = (value) => value] = WRITERS[letter];
    const bytes = Buffer.alloc(size);
    bytes[method](convert(values[index]));
    return bytes;
  });
  return Buffer.concat(parts);
}

const down = ([x, y, z]) => [x, -y, -z];

const ULOG = {
  gnss: [
    "sensor_gps:uint64_t timestamp;double latitude_deg;double longitude_deg;double altitude_msl_m;double altitude_ellipsoid_m;float eph;float epv;float vel_n_m_s;float vel_e_m_s;float vel_d_m_s;float heading;uint8_t fix_type;bool vel_ned_valid;",
    "QddddffffffBB",
    (us, { values }) => [us, ...values],
  ],
  imu: [
    "sensor_combined:uint64_t timestamp;float[3] gyro_rad;float[3] accelerometer_m_s2;uint8_t[4] _padding0;",
    "Qffffff",
    (us, { gyro, accel }) => [us, ...down(gyro), ...down(accel)],
  ],
  barometer: [
    "vehicle_air_data:uint64_t timestamp;uint64_t timestamp_sample;float baro_pressure_pa;",
    "QQf",
    (us, { pressure }) => [us + 9000, us, pressure],
  ],
  rangefinder: [
    "distance_sensor:uint64_t timestamp;float min_distance;float max_distance;float current_distance;int8_t signal_quality;uint8_t orientation;",
    "QfffbB",
    (us, { distance, isBad, beam = 25 }) => [us, 0.05, 40, distance, isBad ? 0 : -1, beam],
  ],
  range: [
    "sensor_uwb:uint64_t timestamp;float distance;uint16_t mac;uint16_t mac_dest;uint8_t nlos;",
    "QfHHB",
    (us, { range, anchor }) => [us, range, 7, Number(anchor), 0],
  ],
  odometry: [
    "vehicle_visual_odometry:uint64_t timestamp;uint64_t timestamp_sample;float[3] position;float[4] q;",
    "QQfffffff",
    (us, { position, orientation: { w, x, y, z } }) => [us + 30_000, us, ...down(position), w, x, -y, -z],
  ],
};

export function writeUlog(samples) {
  const record = (kind, ...parts) => {
    const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
    return Buffer.concat([pack("HB", [body.length, kind.charCodeAt(0)]), body]);
  };
  const records = [Buffer.from("ULog\x01\x12\x35\x01\0\0\0\0\0\0\0\0"), record("B", Buffer.alloc(40))];
  records.push(...Object.values(ULOG).map(([format]) => record("F", format)));
  const ids = [];
  for (const sample of samples) {
    const { type, instance = 0, time } = sample;
    const [format, letters, values] = ULOG[type];
    if (!ids.includes(type + instance))
      records.push(record("A", pack("BH", [instance, ids.push(type + instance) - 1]), format.split(":")[0]));
    records.push(record("D", pack(`H${letters}`, [ids.indexOf(type + instance), ...values(1e6 * time, sample)])));
  }
  return Buffer.concat(records);
}

function eulerDegrees({ w, x, y, z }) {
  const roll = Math.atan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y));
  const yaw = Math.atan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z));
  return [roll, Math.asin(2 * (w * y - z * x)), yaw].map((angle) => (angle * 180) / Math.PI);
}

const DATAFLASH = {
  gnss: ["GPS QBBILLeffff TimeUS,I,Status,GMS,Lat,Lng,Alt,Spd,GCrs,VZ,Yaw", (us, { values }) => [us, ...values]],
  accuracy: ["GPA QBCCBf TimeUS,I,HAcc,VAcc,VV,Und", (us, { values }) => [us, ...values]],
  imu: [
    "IMU QBffffff TimeUS,I,GyrX,GyrY,GyrZ,AccX,AccY,AccZ",
    (us, { instance = 0, gyro, accel }) => [us, instance, ...down(gyro), ...down(accel)],
  ],
  barometer: ["BARO QBff TimeUS,I,Alt,Press", (us, { pressure }) => [us, 0, 0, pressure]],
  rangefinder: [
    "RFND QBCBB TimeUS,Instance,Dist,Stat,Orient",
    (us, { instance = 0, distance, isBad, beam = 25 }) => [us, instance, distance, isBad ? 3 : 4, beam],
  ],
  range: [
    "BCN QBBfffffff TimeUS,Health,Cnt,D0,D1,D2,D3,PosX,PosY,PosZ",
    (us, { range, anchor }) => [us, 1, 4, ...[0, 1, 2, 3].map((id) => (id === Number(anchor) ? range : 0)), 0, 0, 0],
  ],
  odometry: [
    "VISP QQIffffff TimeUS,RTimeUS,CTimeMS,PX,PY,PZ,R,P,Y",
    (us, { position, orientation }) => [
      ...[us + 30_000, 0, Math.round(us / 1000)],
      ...[...down(position), ...down(eulerDegrees(orientation))],
    ],
  ],
};

export function writeDataFlash(samples) {
  const record = (id, ...parts) => Buffer.concat([Buffer.from([0xa3, 0x95, id]), ...parts]);
  const padded = (text, length) => Buffer.from(text.padEnd(length, "\0"));
  const fmt = (id, length, [name, letters, labels]) =>
    record(128, Buffer.from([id, length]), padded(name, 4), padded(letters, 16), padded(labels, 64));
  const types = Object.keys(DATAFLASH);
  const formats = types.map((type) => DATAFLASH[type][0].split(" "));
  return Buffer.concat([
    fmt(128, 89, ["FMT", "BBnNZ", "Type,Length,Name,Format,Columns"]),
    ...formats.map((format, id) => fmt(id, 3 + pack(format[1], Array(16).fill(0)).length, format)),
    ...samples.map((sample) => {
      const id = types.indexOf(sample.type);
      return record(id, pack(formats[id][1], DATAFLASH[sample.type][1](1e6 * sample.time, sample)));
    }),
  ]);
}

const dataFlashRow = (sample) => DATAFLASH[sample.type][1](Math.round(1e6 * sample.time), sample);

/** As Mission Planner converts it, with a temperature in each line. */
export function dataFlashText(samples) {
  const formats = Object.values(DATAFLASH).map(([format], id) => {
    const [name, letters, labels] = format.split(" ");
    return `FMT, ${id}, 0, ${name}, ${letters}f, ${labels},T`;
  });
  const lines = samples.map((sample) =>
    [DATAFLASH[sample.type][0].split(" ")[0], ...dataFlashRow(sample), 41.5].join(", "),
  );
  return `${["FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns", ...formats, ...lines].join("\r\n")}\r\n`;
}

/** As mavlogdump writes one type of record. */
export function dataFlashCsv(samples) {
  const rows = samples.map(dataFlashRow).map((row) => [row[0] / 1e6, ...row, 41.5].join());
  return `${[`timestamp,${DATAFLASH[samples[0].type][0].split(" ")[2]},T`, ...rows].join("\n")}\n`;
}

/** As ulog2csv writes one topic. */
export function ulogCsv(samples) {
  const [format, , values] = ULOG[samples[0].type];
  const labels = [...format.matchAll(/(?:\[(\d)\])? ([a-z]\w*);/g)].flatMap(([, length, name]) =>
    length ? Array.from({ length }, (_, index) => `${name}[${index}]`) : name,
  );
  return `${[labels, ...samples.map((sample) => values(Math.round(1e6 * sample.time), sample))].join("\n")}\n`;
}
