import { parse } from "yaml";
import { ORIGIN_ADVICE } from "../../ts/calibrate/origin";
import { rewrite } from "../../ts/calibrate/output/rewrite";
import { simulate } from "../../ts/simulation/simulate";
import { calibrate } from "./calibrating";

test("an origin keeps its millimetres in the new file", () => {
  const origin = { latitude: 48.12345678, longitude: -11.87654321, altitude: 560.123, rotation: 0.70001 };
  expect(parse(rewrite("gnss: {}\n", [{ path: ["origin"], value: origin }])).origin).toEqual(origin);
});

test("a flight that stays indoors writes no origin, and says so", async () => {
  const { origin, changes, advice } = await calibrate(simulate("yard", { duration: 8, imu: { rate: 50 } }), {});
  expect([origin, changes.filter(({ path }) => path[0] === "origin")]).toEqual([undefined, []]);
  expect(advice).toContain(ORIGIN_ADVICE);
});
