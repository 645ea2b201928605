import { createSmoother } from "../../ts/estimator/smoothing/create";
import { compose } from "../../ts/geometry/pose";
import { exp, fromYaw, multiply, rotate } from "../../ts/geometry/quaternion";
import { add } from "../../ts/geometry/vector";
import * as faults from "../../ts/simulation/faults";
import { feed, simulate } from "../../ts/simulation/simulate";
import { thinned } from "../../ts/viewer/record/columns";
import { Recorder } from "../../ts/viewer/record/recorder";
import { eulerAngles, stepOf } from "../../ts/viewer/record/step";
import { recordedTruth } from "../../ts/viewer/record/truth";
import { kept } from "../simulation/kept";
import { recorded, without } from "./recording";

const simulation = kept(simulate("room", { duration: 40, imu: { rate: 50 } }));

const fly = (...chosen) => recorded(simulation, ...chosen);
const largest = (axes) => Math.max(...axes.flat().map(Math.abs));

test("a sound flight has no notes, and its columns agree with its score", async () => {
  const { verdict, errors, score, odometry, states } = (await fly()).build();
  expect(verdict).toEqual({ level: "good", headline: "It worked, and every sensor was sound", notes: [] });
  const squares = errors.position.value.flat().map((error) => error ** 2);
  expect(Math.sqrt((3 * squares.reduce((a, b) => a + b)) / squares.length)).toBeCloseTo(score.positionRmse, 3);
  const first = odometry[0].position[0].findIndex((value) => value !== null);
  for (const axis of [0, 1, 2])
    expect(odometry[0].position[axis][first]).toBeCloseTo(states.position.truth[axis][first], 2);
  expect(odometry[0].positionRmse).toBeGreaterThan(score.positionRmse);
  expect(odometry[0].positionRmse).toBeLessThan(0.5);
});

test.each([
  ["odometry vio", faults.odometryJump("vio", 20), /jumped by/, 20],
  ["odometry vio", faults.odometryGap("vio", 20, 5), /gave no poses/, 20],
  ["the IMU", faults.imuGap(20, 2), /gave no samples/, 20],
  ["anchor 101", faults.blockedPath("101", 20, 10, 1.5), /Ranges to anchor 101/, 20],
  ["the ranges", faults.rangeOutage(20, 8), /All ranges stopped coming/, 20],
  ["antenna 200.B", without(({ antenna, time }) => antenna === "200.B" && time > 20), /from antenna 200.B stopped/, 20],
  ["anchor 102", without(({ anchor }) => anchor === "102"), /never heard/],
  ["odometry vio", faults.allOdometryLost(0), /never used/],
])("blames %s (%#)", async (culprit, fault, words, stamp = undefined) => {
  const { verdict, firstStamp } = (await fly(fault)).build();
  const [note] = verdict.notes;
  expect(note.text).toMatch(words);
  expect(verdict.headline).toMatch(new RegExp(words, "i"));
  expect(note.culprits).toEqual([culprit]);
  if (stamp) expect(Math.abs(firstStamp + note.during.from - stamp - 1)).toBeLessThan(3);
});

test("marks the rejected ranges, on their own links", async () => {
  const { links, firstStamp } = (await fly(faults.blockedPath("101", 20, 3, 1.5))).build();
  const link = links.find(({ anchor }) => anchor === "101");
  const marked = link.rejected.filter((index) => link.residual[index] > 1);
  expect(marked.length).toBeGreaterThan(5);
  for (const index of marked) expect(Math.abs(firstStamp + link.time[index] - 21.5)).toBeLessThan(1.6);
  expect(largest(links.filter(({ anchor }) => anchor !== "101").map(({ residual }) => residual))).toBeLessThan(1);
});

test("a fault in the files outranks the sensors", async () => {
  const findings = [{ level: "fault", kind: "anchors", message: "two anchors are swapped" }];
  const { verdict } = (await fly(faults.imuGap(20, 2))).build({ findings, warnings: [findings[0].message] });
  expect(verdict.headline).toBe("Do not trust this result: two anchors are swapped");
  expect(verdict.notes.filter(({ text }) => text === findings[0].message)).toEqual([verdict.notes[0]]);
});

test("time goes on through a clock that goes back, with a gap and a reset", async () => {
  const { time, states, resets, links } = (await fly(faults.playedTwice())).build();
  for (const times of [time, links[0].time]) expect(times).toEqual(times.toSorted((a, b) => a - b));
  expect(time.at(-1)).toBeGreaterThan(70);
  expect(states.position.value[0].filter((value) => value === null)).toHaveLength(1);
  expect(resets.map(({ reason }) => reason)).toContain("clock");
});

test("smoothed steps keep their places in time, through a clock that goes back", async () => {
  const smoother = await createSmoother(simulation.config);
  const recorder = new Recorder(simulation.config);
  recorder.attach(smoother);
  feed(smoother, simulation.samples(faults.playedTwice()));
  const smoothed = smoother.finish();
  const heard = [...recorder.steps];
  recorder.revise(smoothed);
  const place = ({ at, time }) => `${at.toFixed(3)} ${time.toFixed(3)}`;
  const places = new Set(recorder.steps.map(place));
  expect(heard.map(place).filter((other) => !places.has(other))).toEqual([]);
  expect(recorder.steps[0].position).toEqual(smoothed[0].position);
  expect(recorder.steps.at(-50).position).toEqual(smoothed.at(-50).position);
});

test("a truth in another frame, of another point, is brought to the estimate", async () => {
  const { build } = await fly();
  const point = [0.3, 0, -0.2];
  const truth = Array.from({ length: 2000 }, (_, tick) => {
    const { time, position, orientation } = simulation.truth(tick / 50);
    const spot = { position: add(position, rotate(orientation, point)), orientation };
    return { time, ...compose({ position: [10, -5, 1], orientation: fromYaw(2) }, spot) };
  });
  const warnings = [];
  const compare = (poses, options) => build({ truth: recordedTruth(poses, options, (text) => warnings.push(text)) });

  const { errors } = compare(truth, { align: "yaw", point });
  expect(largest(errors.position.value)).toBeLessThan(0.15);
  expect(warnings).toEqual([]);
  expect(compare(truth, { point }).verdict.headline).toMatch(/frame of its own.*--align se3/);
  expect(warnings.splice(0)).toEqual([expect.stringMatching(/frame of its own/)]);
  const raised = truth.map(({ time }) => ({
    time,
    position: add(simulation.truth(time).position, [0, 0, time > 20 && time < 30 ? 0.4 : 0]),
  }));
  const {
    verdict: { notes },
    firstStamp,
  } = compare(raised, {});
  expect(firstStamp + notes[0].during.from).toBeCloseTo(20, 0);
  expect(notes).toMatchObject([
    { axis: 2, text: expect.stringMatching(/along z: by up to 0\.[45]\d m .* s, from \d/) },
  ]);
  const late = truth.map((pose) => ({ ...pose, time: pose.time + 1000 }));
  expect(compare(late, {}).errors).toEqual({});
  expect(warnings).toEqual([expect.stringMatching(/left out.*do not overlap/)]);
});

test("an endless flight keeps only its last seconds", async () => {
  const { recorder, build } = await fly();
  recorder.keepLast(5);
  const { time, links, phases } = build();
  expect(time.at(-1) - time[0]).toBeCloseTo(5, 0);
  expect(links[0].time[0]).toBeGreaterThan(time[0] - 0.2);
  expect(phases).toEqual([{ state: "tracking", waitingFor: [], from: time[0], to: time.at(-1) }]);
});

test("the angles' sigmas agree with central differences", () => {
  const [orientation, turn] = [exp([0.4, 0.9, -1.2]), [0.002, -0.001, 0.003]];
  const covariance = Array(225).fill(0);
  for (const i of [0, 1, 2]) for (const j of [0, 1, 2]) covariance[(3 + i) * 15 + 3 + j] = turn[i] * turn[j];
  const [a, b] = [1, -1].map((sign) => eulerAngles(multiply(exp(turn.map((part) => sign * part)), orientation)));
  const { angleSigmas } = stepOf({ orientation, covariance });
  for (const axis of [0, 1, 2]) expect(angleSigmas[axis]).toBeCloseTo(Math.abs(a[axis] - b[axis]) / 2, 6);
});

test("thinning keeps a spike", () => {
  expect(thinned([0, 0, 0, 0, 9, 0, 0], 3, (value) => value)).toEqual([0, 9, 0]);
});
