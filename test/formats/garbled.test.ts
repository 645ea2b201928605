// What a reader passes over, it counts.
import { inputsWith, openRanges, rowsOf } from "./reading";

const RIG = { anchors: ["1A2F", "04C1"], antennas: ["tag"] };
const [A, B] = ["1A2F[3.00,-3.00,0.50]=3.25", "04C1[0.00,0.00,1.00]=4.50"];
const [AN0, AN1] = ["AN0,1A2F,3.00,-3.00,0.50,3.25", "AN1,04C1,0.00,0.00,1.00,4.50"];

async function read(lines, open = (inputs) => openRanges(inputs, RIG, { file: "log", key: "ranges", timeUnit: "s" })) {
  const warnings = [];
  const rows = await rowsOf(open(inputsWith({ log: `${lines.join("\n")}\n` }, warnings)));
  return { count: rows.length, warnings: [...new Set(warnings)] };
}

describe.each([
  {
    name: "les",
    sound: ["dwm> les", "", `${A} ${B} le_us=3100 est[0.51,2.00,0.97,80]`, "DWM1001 TWR Real Time Location System"],
    garbled: [`${A} 04C1[0.00,0.0`, `1A#F[3.00,-3.00,0.50]=3.25 ${B}`, "00,0.50]=3.25", "\u0001x\ufffd"],
    counts: [2, 2],
  },
  {
    name: "lec",
    sound: ["dwm> lec", "DIST,0", `DIST,2,${AN0},${AN1},POS,0.51,2.00,0.97,80`, "POS,0.51,2.00,0.97,80"],
    garbled: [`DIST,2,${AN0},AN1,04C1,0.`, `DIST,2,${AN0}`, `D#ST,2,${AN0},${AN1}`, "DIST,1,AN0,1A"],
    counts: [2, 2],
  },
  {
    name: "a sketch",
    sound: ["device address: 7D:00", "from: 1A2F Range: 3.25 m", "from: 04C1 Range: 4.50 m", "at 21 °C"],
    garbled: ["from: 1A2F Ran", "fr#m: 1A2F Range: 3.25 m", "from: 1A2F Range: 3.25 m from: 04C1 Range: 4.50 m", "⸮⸮x"],
    counts: [2, 1],
  },
])("$name", ({ sound, garbled, counts }) => {
  const stamped = (lines) => lines.map((line, index) => `${1.5 + index / 4} ${line}`);

  test("other output is no loss", async () => {
    expect(await read(stamped(sound))).toEqual({ count: counts[0], warnings: [] });
  });

  test("garbled lines are counted, and their whole entries kept", async () => {
    expect(await read(stamped([...sound, ...garbled]))).toEqual({
      count: counts[0] + counts[1],
      warnings: [expect.stringMatching(/^log:5: is garbled, .* \(4 lines of 8\)$/)],
    });
  });
});

const poses = (inputs) => inputs.poses({ file: "log" });
const echo = (nanoseconds) => `1,${nanoseconds},map,1,2,3,0,0,0,1`;

test.each(
  [
    [
      [
        "FMT, 151, 29, BCN, QBff, TimeUS,Health,1A2F,04C1",
        "BCN, 1400000, 0, 9, 9",
        "BCN, 1500000, 1, 3.25, 0",
        "BCN, 1600000, 1, 3.25, 0",
      ],
      /:2: is left out, as its Health is 0/,
    ],
    [
      ["__time,/a/x,/uwb/1A2F,/uwb/04C1", "1.5,,3.25,4.5", "1.55,", "1.6,7,,"],
      /:3: is cut short/,
      (inputs) => openRanges(inputs, RIG, { file: "log", key: "ranges", topic: "/uwb" }),
    ],
    [[echo(5e8), "---", "x@@1", echo(6e8)], /:3: is no row/, poses],
    [
      [echo(5e8), "A message was lost!!!", "\ttotal count change:1", "\ttotal count: 1---", echo(6e8)],
      /:2: ROS says/,
      poses,
    ],
  ].map(([lines, warning, open]) => ({ lines, warning, open })),
)("an export warns $warning", async ({ lines, warning, open }) => {
  expect(await read(lines, open)).toEqual({ count: 2, warnings: [expect.stringMatching(warning)] });
});
