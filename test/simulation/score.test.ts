import { scoreOdometry } from "../../ts/simulation/score";
import { simulate } from "../../ts/simulation/simulate";

// The bounds are the least and the most that any odometry drifts in the paper's tables.
test.each([
  ["lattice", 0.11, 4.53],
  ["planar", 0.11, 4.53],
  ["facade", 0.11, 4.53],
  ["field", 0.11, 12.2],
])("each odometry of %s drifts as a real one does", (name, least, most) => {
  const flight = simulate(name);
  for (const source of ["vio", "lidar-horizontal", "lidar-vertical"]) {
    const { positionRmse } = scoreOdometry(flight, source);
    expect(positionRmse).toBeGreaterThan(least);
    expect(positionRmse).toBeLessThan(most);
  }
});

test("an odometry's mount and time offset are not counted as its error", () => {
  const perfect = { positionWalk: 0, rotationWalk: 0, curl: [0, 0, 0], scale: 1, positionJitter: 0, rotationJitter: 0 };
  const flight = simulate("lattice", { duration: 20, odometry: { "lidar-vertical": { ...perfect, timeOffset: 0.5 } } });
  expect(scoreOdometry(flight, "lidar-vertical").positionMax).toBeLessThan(1e-9);
});
