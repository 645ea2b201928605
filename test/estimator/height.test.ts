import * as fault from "../../ts/simulation/faults";
import { simulate } from "../../ts/simulation/simulate";
import { kept } from "../simulation/kept";
import { fly, rms } from "./fly";

const AT = 10;
const CEILING = 3;
const underCeiling = (overrides) =>
  kept(simulate("ceiling", { duration: 20, side: "below", imu: { rate: 50 }, ...overrides }));
const heightErrors = (run, { truth }, from = AT) =>
  run.during(from).map(({ time, position }) => position[2] - truth(time).position[2]);
const furthest = (values) => Math.max(...values.map(Math.abs));
const healths = (run, key) =>
  run.statuses.map((status) => status[key].health).filter((health, i, all) => health !== all[i - 1]);

describe("under flat anchors, with no side given", () => {
  /** The seeds that are on the wrong side, or undecided, once the body has climbed a metre. An IMU would tell it too. */
  async function unsettled(seeds, overrides) {
    const found = [];
    for (let seed = 1; seed <= seeds; seed++) {
      const run = await fly(simulate("ceiling", { seed, duration: 5.3, imu: null, ...overrides }));
      if (run.estimates.at(-1).position[2] > CEILING || run.status.side !== "decided") found.push(seed);
    }
    return found;
  }

  test.each(["barometer", "rangefinder"])("a %s settles the side within a metre's climb, in 30 seeds", async (key) => {
    const { truth } = simulate("ceiling");
    expect(truth(5.3).position[2] - truth(0).position[2]).toBeLessThan(1.05);
    expect(await unsettled(30, { [key]: {} })).toEqual([]);
  });

  test("with neither, nothing does", async () => {
    expect(await unsettled(3, {})).toEqual([1, 2, 3]);
  });
});

describe("a rangefinder", () => {
  test("is followed through steep tilts, on a mount that is off centre and askew", async () => {
    const flight = underCeiling({
      floor: 0,
      rangefinder: { mount: { position: [0.2, -0.1, -0.05], orientation: { w: 0.995, x: 0.0999, y: 0, z: 0 } } },
      motion: { wobble: { amplitude: [0.4, 0.4, 0.3], period: [3.1, 3.7, 7.9] } },
    });
    const run = await fly(flight);
    // Read as a height, the beam would be up to 0.4 m long.
    expect(rms(heightErrors(run, flight))).toBeLessThan(0.015);
    expect(run.status.rangefinder).toMatchObject({ health: "ok", surface: 0 });
    expect(run.status.rangefinder.used).toBeGreaterThan(0.9 * run.status.rangefinder.received);
  });

  test("learns a floor that is not given", async () => {
    const run = await fly(underCeiling({ ground: -0.7, rangefinder: {} }));
    expect(Math.abs(run.status.rangefinder.floor + 0.7)).toBeLessThan(0.04);
  });

  test("over a floor that is given, halves the error of height", async () => {
    const [aided, alone] = [underCeiling({ floor: 0, rangefinder: {} }), underCeiling({ floor: 0 })];
    expect(rms(heightErrors(await fly(aided), aided))).toBeLessThan(0.5 * rms(heightErrors(await fly(alone), alone)));
  });

  describe.each([
    ["given", 0],
    ["learned", undefined],
  ])("over a floor that is %s", (_, floor) => {
    const flight = underCeiling({ floor, rangefinder: {} });
    let blind;
    beforeAll(async () => (blind = heightErrors(await fly(flight, [fault.dropout("rangefinder", AT, 99)]), flight)));

    test.each([
      ["a box", fault.boxBelow(AT), 0, "ok"],
      ["a low box", fault.boxBelow(AT, 3, 0.15), 0, "ok"],
      ["a step up", fault.stepBelow(AT, 0.2), 0.2, "ok"],
      ["a step down", fault.stepBelow(AT, -0.3), -0.3, "ok"],
      ["a reading at its maximum", fault.outOfRange(AT), 0, "waiting"],
      ["a reading of zero", fault.outOfRange(AT, 3, 0), 0, "waiting"],
      ["a dropout", fault.dropout("rangefinder", AT), 0, "silent"],
    ])("%s does not move the estimate", async (_, trouble, surface, health) => {
      const run = await fly(flight, [trouble]);
      // No further off than on the ranges alone, give or take a reading's noise.
      expect(furthest(heightErrors(run, flight))).toBeLessThan(furthest(blind) + flight.scenario.rangefinder.sigma);
      expect(Math.abs(run.status.rangefinder.surface - surface)).toBeLessThan(0.05);
      expect(healths(run, "rangefinder").slice(1)).toEqual(health === "ok" ? ["ok"] : ["ok", health, "ok"]);
    });
  });
});

describe("a barometer", () => {
  const flight = underCeiling({ duration: 30, barometer: { walk: 0 } });
  const { offset } = flight.scenario.barometer;
  let clean;
  beforeAll(async () => (clean = furthest(heightErrors(await fly(flight), flight))));

  test("has its drifting offset learned", async () => {
    const run = await fly(flight, [fault.barometerDrift(AT, 0.05)]);
    expect(Math.abs(run.status.barometer.offset - (offset + 1))).toBeLessThan(0.1);
    expect(furthest(heightErrors(run, flight))).toBeLessThan(0.1);
    expect(healths(run, "barometer")).toEqual(["waiting", "ok"]);
  });

  test.each([
    ["for a moment", -3, 0.7, 0],
    ["for good", 5, Infinity, 5],
  ])("that is off by metres %s is set aside, and taken back", async (_, metres, seconds, lasting) => {
    const run = await fly(flight, [fault.barometerJump(AT, metres, seconds)]);
    expect(furthest(heightErrors(run, flight))).toBeLessThan(1.5 * clean);
    expect(healths(run, "barometer")).toEqual(["waiting", "ok", "excluded", "ok"]);
    expect(run.status.barometer.dropped["outside the gate"]).toBeGreaterThan(30);
    expect(Math.abs(run.status.barometer.offset - (offset + lasting))).toBeLessThan(0.1);
  });

  test("that runs away by metres is set aside, and drags the body through no plane", async () => {
    const run = await fly(flight, [fault.barometerDrift(AT, 1)]);
    expect(run.status.barometer.health).toBe("excluded");
    expect(furthest(heightErrors(run, flight))).toBeLessThan(0.3);
    expect(furthest(run.during(AT).map(run.sigmasOff))).toBeLessThan(3);
  });
});
