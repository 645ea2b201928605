// Every kind of table, saved in every way that people save one, reads as the numbers that were put in.
import { blobSource, memorySource } from "../../ts/formats/source";
import { readAnchors } from "../../ts/formats/table/anchors";
import { openImuTable } from "../../ts/sensors/imu/read";
import { inputsWith, near, openImu, openRanges, rowsOf, utf16 } from "./reading";

const RIG = { anchors: ["100", "101", "Door"], antennas: ["200.A", "200.B"] };
const START = 1717156800;
const series = (row) => Array.from({ length: 12 }, (_, i) => row(i, START + i / 8));
const file = "table.txt";

const KINDS = {
  imu: {
    header: ["time", "gyro_x", "gyro_y", "gyro_z", "accel_x", "accel_y", "accel_z"],
    units: ["s", "deg/s", "°/s", "rad s^-1", "g", "m/s²", "m s^-2"],
    factors: [1, Math.PI / 180, Math.PI / 180, 1, 9.80665, 1, 1],
    rows: series((i, time) => [time, 0.01 * i, -0.25, 1.5, 0.125, -i, 9.75]),
    read: (inputs) => rowsOf(openImu(inputs, { file })),
  },
  ranges: {
    header: ["time", "antenna", "anchor", "range"],
    units: ["s", "", "", "mm"],
    factors: [1, 1, 1, 0.001],
    rows: series((i, time) => [time, RIG.antennas[i % 2], RIG.anchors[i % 3], 2.25 + i]),
    read: (inputs) => rowsOf(openRanges(inputs, RIG, { file })),
  },
  "ranges by anchor": {
    header: ["time", "100", "range_101", "Door"],
    units: ["s", "cm", "cm", "m"],
    factors: [1, 0.01, 0.01, 1],
    rows: series((i, time) => [time, 1.25 + i, 2.5, 3.75]),
    async read(inputs) {
      const rows = await rowsOf(openRanges(inputs, { ...RIG, antennas: ["tag"] }, { file }));
      const rangeTo = (anchor, time) => rows.find((row) => row[0] === time && row[2] === anchor)[3];
      return [...new Set(rows.map(([time]) => time))].map((time) => [
        time,
        ...RIG.anchors.map((id) => rangeTo(id, time)),
      ]);
    },
  },
  poses: {
    header: ["time", "x", "y", "z", "qw", "qx", "qy", "qz"],
    units: ["s", "mm", "cm", "m", "", "", "", ""],
    factors: [1, 0.001, 0.01, 1, 1, 1, 1, 1],
    rows: series((i, time) => [time, 0.5 * i, -2.25, 3, 0.8, 0, 0.36, -0.48]),
    read: (inputs) => rowsOf(inputs.poses({ file })),
  },
  survey: {
    header: ["from", "to", "range"],
    units: ["", "", "cm"],
    factors: [1, 1, 0.01],
    rows: series((i) => [RIG.anchors[i % 3], RIG.anchors[(i + 1) % 3], 20.25 + i]),
    read: async (inputs) => (await inputs.surveyReadings({ file, anchors: RIG.anchors })).map(Object.values),
  },
  anchors: {
    header: ["id", "x", "y", "z"],
    units: ["", "mm", "mm", "cm"],
    factors: [1, 0.001, 0.001, 0.01],
    rows: series((i) => [String(100 + i), i, -2.5, 1.25]),
    read: async (inputs) =>
      Object.entries(await readAnchors(await inputs.folder.open(file))).map((entry) => entry.flat()),
  },
};

function save(
  { header, rows },
  { gap = ",", end = "\n", cell = (text) => text, number = (value) => value.toFixed(4) } = {},
) {
  const lines = [header, ...rows].map((row) =>
    row.map((value) => cell(typeof value === "number" ? number(value) : value)),
  );
  return lines.map((cells) => cells.join(gap) + end).join("");
}
const withComma = (value) => value.toFixed(4).replace(".", ",");
const inUnits = (kind) => ({
  rows: kind.rows.map((row) => row.map((value, i) => (typeof value === "number" ? value / kind.factors[i] : value))),
  header: kind.header.map((name, i) => (kind.units[i] ? `${name} [${kind.units[i]}]` : name)),
});
const exactly = { number: String };

const FORMS = {
  commas: save,
  semicolons: (kind) => save(kind, { gap: ";" }),
  tabs: (kind) => save(kind, { gap: "\t" }),
  "aligned with spaces": (kind) => save(kind, { gap: " ", cell: (text) => text.padStart(17) }),
  "spaces after commas": (kind) => save(kind, { gap: " , " }),
  "decimal commas and semicolons": (kind) => save(kind, { gap: ";", number: withComma }),
  "decimal commas and spaces": (kind) => save(kind, { gap: " ", number: withComma }),
  "quoted decimal commas": (kind) => save(kind, { cell: (text) => `"${text}"`, number: withComma }),
  "quoted cells and spaces": (kind) => save(kind, { gap: " ", cell: (text) => `"${text}"` }),
  exponents: (kind) => save(kind, { number: (value) => value.toExponential(14) }),
  "a BOM": (kind) => `\ufeff${save(kind)}`,
  "UTF-16": (kind) => utf16(save(kind, { gap: "\t", end: "\r\n" })),
  "big-endian UTF-16": (kind) => utf16(save(kind)).swap16(),
  "UTF-16 with no BOM": (kind) => utf16(save(kind)).subarray(2),
  CRLF: (kind) => save(kind, { end: "\r\n" }),
  CR: (kind) => save(kind, { end: "\r" }),
  capitals: (kind) => save(kind).toUpperCase(),
  "units in brackets": (kind) => save(inUnits(kind), exactly),
  "units in brackets and spaces": (kind) => save(inUnits(kind), { ...exactly, gap: " " }),
  "units in the Windows code page": (kind) =>
    Buffer.from(save(inUnits(kind), exactly).replace(/\[(.*?)]/g, "($1)"), "latin1"),
  "a row of units": (kind) => save({ header: kind.header, rows: [kind.units, ...inUnits(kind).rows] }, exactly),
  "a title": (kind) => `Range test, time of flight 3\nRate,200\n\n${save(kind)}`,
  "a title from a spreadsheet": (kind) => `sep=;\nHall 2;;;\n;;;\n${save(kind, { gap: ";" })}`,
  "a header in a comment": (kind) => `# a log\n# ${save(kind, { gap: " " })}# the end\n`,
  "empty rows": (kind) => save(kind, { end: "\n\n,,,\n \n" }),
  "a delimiter after each row": (kind) => save(kind, { end: ",\n" }),
  "no final line break": (kind) => save(kind).trimEnd(),
  "zeros after a power loss": (kind) => save(kind) + "\0".repeat(200_000),
  "columns in another order": (kind) =>
    save({ header: kind.header.toReversed(), rows: kind.rows.map((row) => row.toReversed()) }),
  "a column of notes": ({ header, rows }) =>
    save({ header: [...header, "note"], rows: rows.map((row, i) => [...row, i === 5 ? '"a, ""b""\nc"' : ""]) }),
};

const stamped = (name, stamp) => (kind) =>
  save({ header: [name, ...kind.header.slice(1)], rows: kind.rows.map(([time, ...rest]) => [stamp(time), ...rest]) });
const TIME_FORMS = {
  milliseconds: stamped("time", (time) => `${time * 1000}`),
  microseconds: stamped("time", (time) => `${time * 1000}000`),
  nanoseconds: stamped("timestamp", (time) => `${time * 1000}000000`),
  "µs in the header": stamped("t (µs)", (time) => `${time * 1000}000`),
  "ISO dates": stamped("time", (time) => new Date(time * 1000).toISOString()),
  "dates in a zone": stamped("date", (time) =>
    new Date((time + 7200) * 1000).toISOString().replace("T", " ").replace("Z", "+02:00"),
  ),
  "seconds and nanoseconds": stamped("sec,nanosec", (time) => `${Math.floor(time)},${(time % 1) * 1e9}`),
};

describe.each(Object.entries(KINDS))("%s", (_, kind) => {
  test.each(Object.entries({ ...FORMS, ...(kind.header[0] === "time" && TIME_FORMS) }))("%s", async (_, form) => {
    const warnings = [];
    expect(await kind.read(inputsWith({ [file]: form(kind) }, warnings))).toEqual(near(kind.rows));
    expect(warnings).toEqual([]);
  });

  test("a cut-off last line", async () => {
    const text = save(kind);
    expect(await kind.read(inputsWith({ [file]: text.slice(0, text.lastIndexOf(",")) }))).toEqual(
      near(kind.rows.slice(0, -1)),
    );
  });
});

test("a last line that is cut inside its last number is left out, with a warning", async () => {
  const warnings = [];
  const rows = await KINDS.ranges.read(inputsWith({ [file]: save(KINDS.ranges).slice(0, -4) }, warnings));
  expect(rows).toEqual(KINDS.ranges.rows.slice(0, -1));
  expect(warnings).toEqual([expect.stringMatching(/^table.txt:13: the last line is cut off/)]);
});

test.each([
  ["CRLF in memory", (text) => memorySource(file, text)],
  ["UTF-16 in a Blob", (text) => blobSource(file, new Blob([utf16(text)]))],
])("rows and their numbers survive the seams between chunks: %s", async (_, sourceOf) => {
  const rows = Array.from({ length: 9000 }, (_, i) => [START + i / 8, i, 1, 2, 3, 4, i / 16]);
  const text = save({ header: KINDS.imu.header, rows }, { end: "\r\n" });
  expect(await rowsOf(openImuTable(sourceOf(text)))).toEqual(rows);
  await expect(rowsOf(openImuTable(sourceOf(`${text}oops\r\n`)))).rejects.toThrow("table.txt:9002:");
});
