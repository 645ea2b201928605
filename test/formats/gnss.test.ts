import { readFileSync } from "node:fs";
import { listTopics } from "../../ts/check/recording";
import { starterFlight } from "../../ts/check/starter";
import { decoderFor } from "../../ts/formats/ros/decoder";
import { openRecording } from "../../ts/formats/ros/recording";
import { writeDataFlash, writeUlog } from "./autopilots";
import { about, describeShared, folderWith, samplesOf, SHARED, utf16 } from "./reading";
import { EAST, gga, gst, PLACE, pvt, rmc, sentence } from "./receivers";
import { definitionOf, headerAt, START, writeBag, writeMcap } from "./recorders";

const read = (content, keys = {}, warnings = []) =>
  samplesOf({ gnss: { file: "a", ...keys } }, { a: content }, warnings);
const like = (samples, digits = 6) => samples.map((sample) => about(sample, digits));
const MARCH = Date.UTC(2024, 2, 1) / 1e3;
const SIGMAS = { sigmaHorizontal: 0.5, sigmaVertical: 0.9 };
const MOVING = { ...SIGMAS, velocity: [2, 1, -3] };
const NO_FIX = { latitude: NaN };

async function starterOf(bytes) {
  const recording = await openRecording(folderWith({ a: bytes }), "a", () => {});
  return starterFlight(recording, await listTopics(recording), "a");
}

describe("a table", () => {
  test.each([
    ["0.5 -33.5 -70.25 530\n", {}, {}],
    ["t,Lon (°),Lat (°),Height (m),hAcc [cm],vAcc [cm]\n0.5,-70.25,-33.5,530,50,90\n", {}, SIGMAS],
    ["time;GPS_Lat;GPS_Lng;Alt (m MSL);geoid_sep\n0,5;-33,5;-70,25;500;30\n", {}, {}],
    ["time,lat,lon,alt,east [m],north [m]\n0.5,-33.5,-70.25,530,7,8\n", {}, { velocity: [NaN, NaN, NaN] }],
    ["time,lat,lon,alt,east,north,up,true_heading_deg\n0.5,-33.5,-70.25,530,2,1,-3,10\n", {}, { trueHeadingDeg: 10 }],
    [`time,lat_rad,lon_rad,alt\n0.5,${(-33.5 * Math.PI) / 180},${(-70.25 * Math.PI) / 180},530\n`, {}, {}],
    ["time,lat,lon,alt\n0.5,-335000000,-702500000,53000\n", { unit: "cm" }, {}],
    ["time,lon,lat,alt\n0.5,-33.5,-70.25,530\n", { fields: { latitude: "lon", longitude: "lat" } }, {}],
    [
      "time,lon,lat,height,hMSL,hAcc,vAcc,velN,velE,velD\n0.5,-702500000,-335000000,530000,500000,500,900,1000,2000,3000\n",
      {},
      MOVING,
    ],
    [
      "time,lat,lon,alt,alt_ellipsoid,eph,epv,vel_n_m_s,vel_e_m_s,vel_d_m_s,fix_type\n0.5,-335000000,-702500000,500000,530000,0.5,0.9,1,2,3,3\n",
      {},
      MOVING,
    ],
    ["0,500000000,gps,0,1,-33.5,-70.25,530,0.01,0,0,0,0.49,0,0,0,0.81,2\n", {}, SIGMAS],
  ])("%j with %j", async (table, keys, more) => {
    const warnings = [];
    expect(await read(table, keys, warnings)).toMatchObject(like([{ time: 0.5, ...PLACE, ...more }]));
    expect(warnings).toEqual([]);
  });

  test("a height over sea level alone is named, and a row with no fix has no position", async () => {
    const warnings = [];
    const table = "time,lat,lon,alt_msl,fix_type\n0.5,-33.5,-70.25,500,3\n0.6,-33.5,-70.25,500,2\n";
    expect(await read(table, {}, warnings)).toMatchObject([{ altitude: 500 }, NO_FIX]);
    expect(warnings).toEqual([expect.stringMatching(/^a: gives heights over sea level only/)]);
  });

  test.each([
    ["time,lat,lon,alt\n0.5,-335000000,-702500000,530000\n", /1e-7°.*Set gnss.unit/],
    ["time,lat,lon\n0.5,1,2\n", /altitude.*gnss.fields.altitude/],
    ["time,lat,lon,alt [ft]\n0.5,1,2,3\n", /"alt \[ft\]" is not one of m, cm, mm/],
  ])("%j is refused", (table, message) => expect(read(table)).rejects.toThrow(message));
});

describe("a receiver's log", () => {
  const epoch = (clock, date) => rmc(clock, date) + gga(clock) + gst(clock) + sentence("HEHDT,12.5,T");

  test.each([String, utf16])("an epoch's sentences are one fix, and the date runs on over midnight", async (saved) => {
    const log = gga("235958") + epoch("235959.5", "290224") + sentence("PGRMC,A,218.8,100") + gga("000001", 4);
    const whole = { ...PLACE, ...SIGMAS, velocity: [EAST, 0, NaN], trueHeadingDeg: 12.5 };
    const bare = { ...PLACE, velocity: [NaN, NaN, NaN] };
    expect(await read(saved(log))).toEqual(
      like([
        { time: MARCH - 2, ...bare },
        { time: MARCH - 0.5, ...whole },
        { time: MARCH + 1, ...bare },
      ]),
    );
  });

  test("ZDA gives the date too, and with none the stamps are times of day", async () => {
    const warnings = [];
    expect(await read(gga("000001") + sentence("GPZDA,000001.3,01,03,2024,,"))).toMatchObject([{ time: MARCH + 1 }]);
    expect(await read(gga("235959") + gga("000000"), {}, warnings)).toMatchObject([{ time: 86_399 }, { time: 86_400 }]);
    expect(warnings.join()).toMatch(/no RMC or ZDA/);
  });

  test("a bad checksum, no fix and dead reckoning give no position, and each is counted", async () => {
    const warnings = [];
    const cold = sentence("GPGGA,,,,,,0,00,,,,,,,") + sentence("GPGGA,235947,,,,,0,00,,,,,,,");
    const log = cold + epoch("000001") + gga("000002").replace("3330", "3331") + gga("000003", 0) + gga("000004", 6);
    expect(await read(log, {}, warnings)).toMatchObject([
      { time: MARCH + 1, ...PLACE },
      { time: MARCH + 3, ...NO_FIX },
      { time: MARCH + 4, ...NO_FIX },
    ]);
    expect(warnings.join()).toMatch(/1 message with a bad checksum.*2 epochs with no fix yet/);
  });

  test("NAV-PVT is found among NMEA and RTCM, and is read in their place", async () => {
    const [rtcm, warnings] = [Buffer.from([0xd3, 0, 6, 0xb5, 0x62, 2, 0x15, 0xff, 0x24, 1, 2, 3]), []];
    const frames = [pvt(1), pvt(2).fill(9, 40, 41), pvt(3, { flags: 0 }), pvt(4, { fixType: 1 }), pvt(5)];
    const log = Buffer.concat([rtcm, Buffer.from(epoch("000001")), ...frames.flatMap((frame) => [frame, rtcm])]);
    const fix = { ...PLACE, ...MOVING };
    expect(await read(log, {}, warnings)).toMatchObject([{ time: MARCH + 1, ...fix }, NO_FIX, NO_FIX, fix]);
    expect(warnings).toEqual(["a: left out 1 message with a bad checksum"]);
  });

  test.each([
    [rmc("000001"), /has no GGA and no NAV-PVT/],
    [gga("000001", 0), /has no fix in 1 epoch/],
    [gga("000001").replace(/\*../, ""), /1 message with a bad or missing checksum/],
  ])("%j is refused", (log, message) => expect(read(log)).rejects.toThrow(message));
});

describe("RTKLIB's solution", () => {
  const pos = (clock, time, { place = "latitude(deg)", system = "WGS84/ellipsoidal" } = {}) =>
    `% (lat/lon/height=${system},Q=1:fix)\n%  ${clock}  ${place} longitude(deg) height(m) Q ns sdn(m) sde(m) sdu(m)\n` +
    `${time} -33.5 -70.25 530 1 9 0.1 0.7 0.9\n`;

  test.each([
    ["GPST", "2024/03/01 00:00:18.000", MARCH],
    ["GPST", "2303 432018.000", MARCH],
    ["GPST", "2016/03/01 00:00:17.000", Date.UTC(2016, 2, 1) / 1e3],
    ["UTC", "2024/03/01 00:00:00.000", MARCH],
    ["JST", "2024/03/01 09:00:00.000", MARCH],
  ])("in %s at %s", async (clock, written, time) => {
    expect(await read(pos(clock, written))).toMatchObject(like([{ time, ...PLACE, ...SIGMAS }]));
  });

  test.each([
    [pos("UTC", "2303 0", { place: "x-ecef(m)" }), /out-solformat=llh/],
    [pos("UTC", "2303 0", { place: `latitude(d'")` }), /out-degform=deg/],
    [pos("UTC", "2303 0", { system: "Tokyo/ellipsoidal" }), /datum Tokyo/],
    [pos("UTC", "2303"), /a:3: is not a time and 8 numbers/],
    [`2024/03/01 00:00:00.000${" 1".repeat(13)}\n`, /GPS time or UTC/],
  ])("%j is refused", (text, message) => expect(read(text)).rejects.toThrow(message));
});

describe("in a recording", () => {
  test.each([writeBag, writeMcap])("NavSatFix has its status and covariance, and --init finds it", async (write) => {
    const type = definitionOf(
      "std_msgs/Header header; m/Status status; float64 latitude; float64 longitude; float64 altitude; " +
        "float64[9] position_covariance; uint8 position_covariance_type",
      { "m/Status": "int8 status; uint16 service" },
    );
    const fix = (ms, status, known) => ({
      ...{ header: headerAt(ms), status: { status, service: 1 }, ...PLACE },
      ...{ position_covariance: [0.01, 0, 0, 0, 0.49, 0, 0, 0, 0.81], position_covariance_type: known },
    });
    const fixes = [fix(0, 0, 2), fix(100, -1, 2), fix(200, 2, 0)];
    const messages = [...fixes.map((one) => ["/fix", 300, one]), ...Array(4).fill(["/gps/filtered", 300, fixes[0]])];
    const bytes = await write({ "/fix": type, "/gps/filtered": type }, messages);
    const samples = await read(bytes, { topic: "/fix" });
    expect(samples).toMatchObject(like([{ time: START, ...PLACE, ...SIGMAS }, NO_FIX, PLACE]));
    expect(samples[2].sigmaHorizontal).toBeUndefined();
    const starter = await starterOf(bytes);
    expect(starter).toMatch(/^gnss:\n {2}file: "a"\n {2}topic: "\/fix"/m);
    expect(starter).not.toMatch(/^anchors/m);
  });

  test("NavSatFix is known with no stored definition", () => {
    const { paths } = decoderFor({ type: "sensor_msgs/NavSatFix", encoding: "cdr", definition: "" });
    expect(paths.slice(2, 5)).toEqual(["status.status", "status.service", "latitude"]);
  });

  test("ULog, from PX4 1.15 on", async () => {
    const values = (fixType) => [-33.5, -70.25, 500, 530, 0.5, 0.9, 1, 2, 3, -Math.PI / 2, fixType, 1];
    const log = writeUlog([6, 8].map((fixType) => ({ type: "gnss", time: fixType, values: values(fixType) })));
    expect(await read(log)).toMatchObject(like([{ time: 6, ...PLACE, ...MOVING, trueHeadingDeg: -90 }, NO_FIX], 4));
  });

  test("DataFlash's GPS is joined to its own GPA", async () => {
    const records = (time, instance, status, undulation) => [
      { type: "gnss", time, values: [instance, status, 0, -33.5, -70.25, 500, 2, 90, 3, 0] },
      { type: "accuracy", time, values: [instance, 0.5, 0.9, 1, undulation] },
    ];
    const [log, warnings] = [
      writeDataFlash([records(1, 0, 3, -30), records(1, 1, 3, 0), records(2, 0, 1, 0)].flat()),
      [],
    ];
    const samples = await read(log, { topic: "GPS" }, warnings);
    expect(samples).toMatchObject(like([{ time: 1, ...PLACE, ...SIGMAS, velocity: [2, 0, -3] }, NO_FIX]));
    expect([samples[0].trueHeadingDeg, warnings]).toEqual([undefined, []]);
    expect(await read(log, { topic: "GPS/1" }, warnings)).toMatchObject([{ altitude: 500 }]);
    expect(warnings.join()).toMatch(/over sea level only/);
    expect(await starterOf(log)).toMatch(/^gnss:\n.*\n {2}topic: "GPS"/m);
  });
});

describeShared("real receivers", () => {
  const shared = (name) => readFileSync(`${SHARED}/logs/${name}`);

  test.each([
    ["bu353-glonass", 18, 8],
    ["nmea-rtk", 122, 122],
    ["ublox-zed-f9p-nmea", 29, 29],
    ["ublox-zed-f9p-rtk", 10, 9],
    ["ublox-zed-f9r", 30, 29],
  ])("%s is read as gpsd reads it", async (name, count, fixCount) => {
    const samples = await read(shared(`gnss/${name}.log`));
    expect(samples).toHaveLength(count);
    const reports = String(shared(`gnss/${name}.gpsd.jsonl`))
      .trim()
      .split("\n")
      .map(JSON.parse);
    // gpsd may report an instant several times, as it learns more of it.
    const last = new Map(reports.filter(({ time }) => time).map((report) => [Date.parse(report.time) / 1e3, report]));
    const fixes = [...last].filter(([, { altHAE }]) => altHAE !== undefined);
    expect(fixes).toHaveLength(fixCount);
    const lost = [...last].filter(([, { mode }]) => mode === 1).map(([time]) => time);
    expect(samples.filter(({ latitude }) => Number.isNaN(latitude)).map(({ time }) => time)).toEqual(lost);
    for (const [time, { lat, lon, altHAE, speed, track }] of fixes) {
      const sample = samples.find((one) => Math.abs(one.time - time) < 1e-3);
      // The receiver with both protocols rounds its NMEA, which gpsd takes, to 0.1 m in height.
      const digits = name === "ublox-zed-f9r" ? [6, 0.1] : [8, 1e-3];
      expect(sample).toMatchObject(about({ latitude: lat, longitude: lon }, digits[0]));
      expect(Math.abs(sample.altitude - altHAE)).toBeLessThan(digits[1]);
      // A receiver that all but stands gives a speed and no course.
      const miss = Math.abs(Math.hypot(...sample.velocity.slice(0, 2)) - speed);
      expect(miss).toBeLessThan(track === undefined ? 0.1 : 0.005);
    }
  });

  test("RTKLIB's drive is its first line, 18 s earlier", async () => {
    const [first] = await read(shared("gnss/drive.pos"));
    const place = { latitude: 40.0966268, longitude: -105.1474483, altitude: 1601.474 };
    const time = Date.parse("2025-07-08T19:34:00.499Z") / 1e3;
    expect(first).toMatchObject(about({ time, ...place, sigmaHorizontal: 0.0098995, velocity: [-0.002, 0.01, 0.009] }));
  });

  test("PX4's own log, with the older names", async () => {
    const log = shared("px4/sample_logging_tagged_and_default_params.ulg");
    const samples = await read(log, { topic: "vehicle_gps_position" });
    // The simulator's home, in Zürich.
    expect(samples.at(-1)).toMatchObject({ ...about({ latitude: 47.39774, longitude: 8.54559 }, 4) });
    expect(samples.at(-1).altitude).toBeCloseTo(488, -1);
    expect(await starterOf(log)).toMatch(/^gnss:/m);
  });
});
