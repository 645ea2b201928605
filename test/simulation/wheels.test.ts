import { between, compose } from "../../ts/geometry/pose";
import { angleBetween, conjugate, fromYaw, rotate } from "../../ts/geometry/quaternion";
import { distance, norm } from "../../ts/geometry/vector";
import { simulate } from "../../ts/simulation/simulate";
import { mean, rms } from "../estimator/fly";

const PERFECT = { scale: 1, slip: 0, turnBias: 0 };
const { truth, config } = simulate("rover");
const drive = (wheels) => [...simulate("rover", { imu: null, ranges: null, odometry: { wheels } }).samples()];
const isParked = ({ time }) => time > 35.1 && time < 50;

test("the rover stays level, never slides sideways, and tells the estimator so", () => {
  for (let time = 0; time < 90; time += 0.7) {
    const { position, orientation, velocity } = truth(time);
    expect(position[2]).toBe(0.2);
    expect(distance(rotate(conjugate(orientation), velocity), [norm(velocity), 0, 0])).toBeLessThan(1e-12);
  }
  expect(config).toMatchObject({ floor: 0, planar: { height: 0.2 } });
  expect(simulate("room").config).not.toHaveProperty("floor");
});

test("perfect wheels, mounted backwards, give their mount's true displacement", () => {
  const mount = { position: [0, 0.2, -0.1], orientation: fromYaw(Math.PI) };
  const poses = drive({ ...PERFECT, wheels: "pose", mount });
  const [first, last] = [poses[0], poses.at(-1)];
  const actual = between(compose(truth(first.time), mount), compose(truth(last.time), mount));
  expect(distance(between(first, last).position, actual.position)).toBeLessThan(2e-3);
  expect(angleBetween(between(first, last).orientation, actual.orientation)).toBeLessThan(1e-9);
});

test("speed and turn rate have the stated scale, bias and slip", () => {
  const rolling = (model) => drive({ ...PERFECT, ...model }).filter(({ time }) => time > 5 && time < 32);
  for (const { time, speed, turnRate } of rolling({ scale: 1.1, turnBias: 0.02 })) {
    expect(speed).toBeCloseTo(1.1 * norm(truth(time).velocity), 9);
    expect(turnRate).toBeCloseTo(truth(time).angularRate[2] + 0.02, 9);
  }
  const samples = rolling({ slip: 0.03 });
  const slipped = rms(samples.map(({ time, speed }) => (speed - norm(truth(time).velocity)) / 20));
  const travel = mean(samples.map(({ time }) => (norm(truth(time).velocity) + norm(truth(time).angularRate)) / 20));
  expect(slipped / (0.03 * Math.sqrt(travel))).toBeCloseTo(1, 0.7);
});

test("the poses are the sum of the rates", () => {
  const last = drive({ wheels: "x,y,theta" }).at(-1);
  let [x, y, heading] = [0, 0, 0];
  for (const { speed, turnRate } of drive({})) {
    heading += turnRate / 20;
    x += (speed / 20) * Math.cos(heading - turnRate / 40);
    y += (speed / 20) * Math.sin(heading - turnRate / 40);
  }
  expect(distance(last.position, [x, y, 0])).toBeLessThan(0.05);
  expect(angleBetween(last.orientation, fromYaw(heading))).toBeLessThan(0.03);
});

test.each(["pose", "x,y,theta", "speed,turn_rate"])("parked wheels that give %s are exactly still", (wheels) => {
  const readings = (samples) => new Set(samples.map((sample) => JSON.stringify({ ...sample, time: 0 })));
  const samples = drive({ wheels });
  expect(readings(samples.filter(isParked)).size).toBe(1);
  expect(readings(samples.filter(({ time }) => time > 51 && time < 52)).size).toBe(20);
  expect(Math.abs(samples.find(isParked).speed ?? 0) + Math.abs(samples.find(isParked).turnRate ?? 0)).toBe(0);
});
