import { createEstimator } from "../../dist/worker-node.cjs";
import { dropout } from "../../ts/simulation/faults";
import { feed, simulate } from "../../ts/simulation/simulate";
import { workspace } from "../cli/command";
import { setupOf, startBoard } from "./board";
import { roundTrip } from "./round-trip";
import { topicReaders } from "./topics";

const space = workspace();
const flight = simulate("room", { duration: 5, ranges: null, odometry: {}, tdoa: {} });
const HEARD = { tdoa: { received: 1000, health: "ok" }, ranges: { received: 0 } };

test("differences alone pass through live and its recording", () => {
  const lines = Array.from(flight.samples(), (sample) => JSON.stringify(sample));
  for (const status of roundTrip(space, flight.config, lines)) expect(status).toMatchObject(HEARD);
});

test("and through the worker", async () => {
  const estimator = await createEstimator(flight.config);
  feed(estimator, flight.samples());
  await estimator.flush();
  estimator.close();
  expect(estimator.status).toMatchObject(HEARD);
});

test("and from rosbridge", async () => {
  const setup = await setupOf({ ...flight.config, antennas: { tag: [0, 0, 0] }, tdoa: { topic: "/tdoa" } });
  const { readers, samples } = topicReaders(setup);
  const [read] = readers.get("/tdoa");
  read({ header: { stamp: { secs: 7, nsecs: 0 } }, idA: 100, idB: 103, data: 0.5 }, 9);
  expect(samples).toEqual([{ type: "tdoa", time: 7, anchorA: "100", anchorB: "103", difference: 0.5 }]);
});

test("their silence shows in the status, even when all samples stop", async () => {
  const board = await startBoard(flight.config);
  await board.play([...flight.samples(dropout("tdoa", 3, 9), dropout("imu", 3, 9))], 4.5);
  expect(board.session.status.tdoa.health).toBe("silent");
  expect(new Set(board.session.status.tdoa.links.map(({ health }) => health))).toEqual(new Set(["silent"]));
  expect(board.session.status.waitingFor).toContainEqual(expect.stringContaining("time differences"));
  await board.session.finish();
});
