import fc from "fast-check";
import { parseLinkTrackFrame } from "../../ts/formats/radios/linktrack";
import { LineReader } from "../../ts/live/lines/reader";
import { planLinks } from "../../ts/live/links";
import { dwm1001 } from "../../ts/live/radios/dwm1001";
import { linktrack } from "../../ts/live/radios/linktrack";
import { UptimeClock } from "../../ts/live/radios/uptime";
import { setupOf } from "./board";
import { FRAMES } from "./linktrack";

const SEEDED = { seed: 7, numRuns: 200 };
const KINDS = Object.keys(FRAMES);

function driverOf(make, { secondsPerByte = 0, write = () => {} } = {}) {
  const [readings, drops] = [[], []];
  const take = (reading) => readings.push(reading);
  return {
    driver: make.driver({ secondsPerByte, write, take, drop: (reason) => drops.push(reason) }),
    readings,
    drops,
  };
}

function pushInPieces(driver, bytes, sizes) {
  for (let at = 0, turn = 0; at < bytes.length; turn++)
    driver.push(bytes.subarray(at, (at += sizes[turn % sizes.length])), 0);
}
const pieceSizes = fc.array(fc.integer({ min: 1, max: 300 }), { minLength: 1 });

describe("LinkTrack", () => {
  const someRanges = fc
    .uniqueArray(fc.tuple(fc.nat(7), fc.integer({ min: -(2 ** 23), max: 2 ** 23 - 1 }).filter(Boolean)), {
      selector: ([anchor]) => anchor,
    })
    .map((pairs) => pairs.sort(([a], [b]) => a - b).map(([anchor, mm]) => ({ anchor: `${anchor}`, range: mm / 1000 })));
  const someFrames = fc.array(fc.tuple(fc.constantFrom(...KINDS), someRanges), { minLength: 3, maxLength: 8 });
  const bytesOf = (frames) =>
    frames.map(([kind, ranges], index) => FRAMES[kind]({ id: "3", localMs: 1000 + 20 * index, ranges }));

  test("reads every frame, however the bytes are cut", () =>
    fc.assert(
      fc.property(someFrames, pieceSizes, (frames, sizes) => {
        const { driver, readings, drops } = driverOf(linktrack);
        pushInPieces(driver, Buffer.concat(bytesOf(frames)), sizes);
        expect(readings).toMatchObject(frames.map(([, ranges]) => ({ id: "3", ranges })));
        expect(drops).toEqual([]);
      }),
      SEEDED,
    ));

  test("loses only the frame that has a changed byte", () =>
    fc.assert(
      fc.property(someFrames, fc.nat(), fc.integer({ min: 1, max: 255 }), pieceSizes, (frames, at, flip, sizes) => {
        const { driver, readings, drops } = driverOf(linktrack);
        const bytes = bytesOf(frames);
        bytes[1][at % bytes[1].length] ^= flip;
        pushInPieces(driver, Buffer.concat([...bytes, Buffer.alloc(128)]), sizes);
        expect(readings.map(({ ranges }) => ranges)).toEqual(frames.toSpliced(1, 1).map(([, ranges]) => ranges));
        expect(drops).toContain("unreadable radio byte");
      }),
      SEEDED,
    ));

  test("finds its place again after noise that is full of headers", () => {
    const noise = fc.array(fc.oneof(fc.constantFrom(0x55, 0x55, 0, 1, 2, 4, 5), fc.nat(255)), { size: "large" });
    fc.assert(
      fc.property(someFrames, noise, pieceSizes, (frames, junk, sizes) => {
        const { driver, readings } = driverOf(linktrack);
        const after = Array(12).fill(frames[0]);
        pushInPieces(driver, Buffer.concat([Buffer.from(junk), ...bytesOf([...after, ...frames])]), sizes);
        expect(readings.slice(-frames.length)).toMatchObject(frames.map(([, ranges]) => ({ id: "3", ranges })));
      }),
      SEEDED,
    );
  });

  test("takes no other tag for an anchor", () => {
    const ranges = [
      { anchor: "0", range: 2, role: 2 },
      { anchor: "0", range: 5 },
    ];
    expect(parseLinkTrackFrame(FRAMES.node3({ id: "1", localMs: 1, ranges })).ranges).toEqual([ranges[1]]);
  });
});

describe("a radio's clock", () => {
  /** 50 Hz for a minute, delivered 2 to 14 ms late. Gives each frame's error, s. */
  function errors(countAt, arrivalOf = (arrival) => arrival) {
    const clock = new UptimeClock();
    return Array.from({ length: 3000 }, (_, frame) => {
      const time = 500 + frame / 50;
      const placed = clock.place(Math.round(countAt(frame * 20)) >>> 0, arrivalOf(time + 0.002 + (frame % 7) * 0.002));
      return Math.abs(placed - time);
    });
  }
  const worst = (values) => Math.max(...values);

  test.each([
    ["runs fast", (ms) => ms * 1.0002],
    ["runs slow", (ms) => ms * 0.9998],
    ["wraps round", (ms) => 2 ** 32 - 30_000 + ms],
  ])("is followed when it %s", (_, countAt) => expect(worst(errors(countAt))).toBeLessThan(0.004));

  test.each([
    ["a restart", (ms) => (ms < 20_000 ? 90_000 + ms : ms - 20_000)],
    ["a jump ahead", (ms) => (ms < 20_000 ? ms : ms + 60_000)],
    ["one damaged count", (ms) => (ms === 20_000 ? 123_456_789 : ms)],
  ])("loses one frame to %s", (_, countAt) => {
    const all = errors(countAt);
    expect(all.findIndex(Number.isNaN)).toBe(1000);
    expect(worst(all.toSpliced(1000, 1))).toBeLessThan(0.004);
  });

  test("keeps the times of a backlog, and gives none to a frozen radio", () => {
    const stalled = (arrival) => (arrival > 520 && arrival < 526 ? 526 : arrival);
    expect(worst(errors((ms) => ms, stalled))).toBeLessThan(0.004);
    expect(errors((ms) => Math.min(ms, 20_000)).findLastIndex(Number.isFinite)).toBe(1000);
  });
});

describe("DWM1001", () => {
  const LINE = "DIST,2,AN0,1A2F,0.00,0.00,2.00,3.38,AN1,0c04,5.00,0.00,2.00,4.10,POS,1.00,2.00,1.00,60\r\n";
  const RANGES = [
    { anchor: "1A2F", range: 3.38 },
    { anchor: "0C04", range: 4.1 },
  ];

  /** A tag's shell, in which `lec` toggles the stream and an empty line repeats the last command. */
  function benchOf(state) {
    const tag = { isOpen: false, isStreaming: false, isInRange: true, last: "", line: "", typed: "", ...state };
    let tenths = 0;
    const print = (text) => bench.driver.push(Buffer.from(text), tenths / 10);
    function write(key) {
      tag.typed += key;
      tag.line += key;
      if (!tag.isOpen && tag.line.endsWith("\r\r")) {
        Object.assign(tag, { isOpen: true, line: "", last: "" });
        print("\r\n DWM1001 TWR Real Time Location System\r\n\r\ndwm> ");
      } else if (tag.isOpen && key === "\r") {
        [tag.last, tag.line] = [tag.line.trim() || tag.last, ""];
        if (tag.last === "lec") tag.isStreaming = !tag.isStreaming;
        print("\r\ndwm> ");
      }
    }
    const bench = driverOf(dwm1001, { write });
    /** Gives the count of readings in that time. */
    function run(seconds) {
      for (const end = tenths + 10 * seconds; tenths < end; tenths++) {
        if (tag.isStreaming && tag.isInRange) print(LINE);
        bench.driver.tick(tenths / 10);
      }
      return bench.readings.splice(0).length;
    }
    return { tag, run };
  }
  const STREAMING = { isOpen: true, isStreaming: true, last: "lec" };

  test.each([
    ["has just started", {}],
    ["has its shell open", { isOpen: true }],
    ["was stopped with lec", { isOpen: true, last: "lec" }],
  ])("starts a tag that %s, once", (_, state) => {
    const { tag, run } = benchOf(state);
    run(4);
    expect([run(30), tag.typed]).toEqual([300, "?\r\rlec\r"]);
  });

  test("types nothing to a tag that streams, and does not stop one that is briefly out of range", () => {
    const { tag, run } = benchOf(STREAMING);
    expect([run(30), tag.typed]).toEqual([300, ""]);
    tag.isInRange = false;
    run(10);
    tag.isInRange = true;
    expect(run(10)).toBe(100);
  });

  test("starts a tag again after its restart, or after any time out of range", () => {
    const { tag, run } = benchOf(STREAMING);
    run(1);
    Object.assign(tag, { isOpen: false, isStreaming: false });
    run(4);
    expect(run(10)).toBe(100);
    for (let tenths = 100; tenths < 200; tenths += 3) {
      tag.isInRange = false;
      run(tenths / 10);
      tag.isInRange = true;
      run(20);
      expect(run(5)).toBe(50);
    }
  });

  test("dates a line from its first byte, and drops one that waited", () => {
    const { driver, readings, drops } = driverOf(dwm1001, { secondsPerByte: 0.001 });
    driver.push(Buffer.from(LINE + LINE), 9);
    expect(readings).toEqual([{ time: expect.closeTo(9 - LINE.length / 1000, 6), ranges: RANGES }]);
    expect(drops).toEqual(["late radio line"]);
  });

  test("counts each garbled line, but no prompt, nor the line in which the port opens", () => {
    const { driver, readings, drops } = driverOf(dwm1001);
    const garbled = [LINE.replace("3.38", "3.#8"), LINE.slice(20), "1A2F[0.00,0.0\r\n"];
    for (const text of [LINE.slice(20), "dwm> \r\n", LINE, ...garbled]) driver.push(Buffer.from(text), 9);
    expect(drops).toEqual(Array(3).fill("garbled radio line"));
    expect(readings.map(({ ranges }) => ranges)).toEqual([RANGES, RANGES.slice(1)]);
  });

  test("reads the line that follows any noise, however the bytes are cut", () => {
    const scrap = fc.tuple(fc.nat(LINE.length), fc.nat(LINE.length)).map(([from, to]) => LINE.slice(from, to));
    const noise = fc.array(fc.oneof(scrap, fc.string({ unit: "binary", size: "large" })));
    fc.assert(
      fc.property(noise, pieceSizes, (junk, sizes) => {
        const { driver, readings } = driverOf(dwm1001);
        pushInPieces(driver, Buffer.from(`${junk.join("")}\r\n${LINE}`), sizes);
        expect(readings.at(-1).ranges).toEqual(RANGES);
      }),
      SEEDED,
    );
  });
});

test.each([
  [["a"], /name the radio, with \?radio=linktrack or \?radio=dwm1001/],
  [["a?radio=dwm1001"], /add &antenna=ID, with one of the antennas in flight.yaml: left, right/],
  [["a?radio=linktrack&antenna=top"], /antenna must be one of .*left, right/],
  [["a?radio=dwm1001&antenna=left", "b?radio=dwm1001&antenna=left"], /another radio is the antenna left/],
  [["a?radio=dwm1001&antenna=left", "a?radio=dwm1001&antenna=right"], /named twice/],
])("refuses the radios %j", async (radios, message) => {
  const setup = await setupOf({
    anchors: { 0: [0, 0, 0], 1: [5, 0, 0], 2: [0, 5, 0], 3: [0, 0, 3] },
    antennas: { left: [0, 0.2, 0], right: [0, -0.2, 0] },
    imu: {},
  });
  const inputs = radios.map((radio) => `serial:///dev/${radio}`);
  expect(() => planLinks(setup, inputs)).toThrow(message);
});

test("a JSON line with no time takes that of its arrival, where there is a clock", () => {
  const lines = ["", ',"time":5', ',"time":null'].map((time) => `{"type":"range","anchor":"0","range":2${time}}\n`);
  const read = (clock) => {
    const seen = [];
    const inlet = { accept: ({ time }) => seen.push(time), drop: (_, detail) => seen.push(detail) };
    new LineReader("input", inlet, clock).push(Buffer.from(lines.join("")));
    return seen;
  };
  expect(read({ board: () => 77 })).toEqual([77, 5, NaN]);
  expect(read(undefined)).toEqual(['input, line 1: "time" must be a number', 5, NaN]);
});
