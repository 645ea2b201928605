// Simulated flights, spoiled in each way that the simulator knows, with the cause that a diagnosis should lead with.
import { loadFlight } from "../../ts/flight/load";
import { folderOf, memorySource } from "../../ts/formats/source";
import { examineFlight } from "../../ts/replay/replay";
import * as faults from "../../ts/simulation/faults";
import { FLIGHT_FILE, openings, rows } from "../../ts/simulation/folder";
import { refitted } from "../../ts/simulation/scenarios";
import { simulate } from "../../ts/simulation/simulate";
import { createRandom } from "../../ts/simulation/world/random";
import { kept } from "../simulation/kept";

export const roomFlight = (seed, added = [], overrides = {}) =>
  simulate("room", { ...refitted("room", added), seed, duration: 24, imu: { rate: 50 }, ...overrides });

export async function flightFrom(simulation, ...chosen) {
  const texts = openings(simulation);
  const spoiled = { ...simulation, samples: () => simulation.samples(...chosen) };
  for (const [file, row] of rows(spoiled)) texts.set(file, texts.get(file) + row);
  const folder = folderOf([...texts].map(([name, text]) => memorySource(name, text)));
  return loadFlight(await folder.open(FLIGHT_FILE), folder, () => {});
}

const sensor =
  (key, ...kinds) =>
  (lead) =>
    lead?.about?.sensors?.includes(key) && kinds.includes(lead.kind);
const anchorIs =
  (id, ...kinds) =>
  (lead) =>
    lead?.about?.anchors?.[0] === id && kinds.includes(lead.kind);
/** The readers sort late samples and drop a wild stamp, and the estimator follows the ground. Nothing is to blame. */
const nothing = (lead) => lead === undefined;

/** Each has the fault's name, its arguments, a test of the leading finding, and any sensors that the rig needs. */
export function spoilings(seed) {
  const random = createRandom(seed, "spoilings");
  const at = () => 8 + 4 * random.uniform();
  const anchor = () => String(100 + Math.floor(4 * random.uniform()));
  const [blocked, knocked] = [anchor(), anchor()];
  const vio = "odometry.vio";
  return [
    ["dropout", ["barometer", at(), 5], sensor("barometer", "silent"), ["barometer"]],
    ["stuck", ["imu", at()], sensor("imu", "silent", "fit", "noise")],
    ["zeros", ["ranges", at(), 4], sensor("ranges", "silent", "dropped")],
    ["shift", ["imu", at(), 3, 2, "accel"], sensor("imu", "fit", "noise")],
    ["odometryJump", ["vio", at()], sensor(vio, "jump")],
    ["odometryGap", ["vio", at()], sensor(vio, "silent")],
    ["odometryFreeze", ["vio", at()], sensor(vio, "silent")],
    ["odometryScale", ["vio"], sensor(vio, "drift")],
    ["odometryLag", ["vio"], sensor(vio, "clock")],
    ["allOdometryLost", [at()], sensor(vio, "silent", "gap")],
    ["lateOdometry", [], nothing],
    ["shuffledRanges", [], nothing],
    ["repeatedImuStamps", [], sensor("imu", "dropped")],
    ["imuGap", [at(), 1], sensor("imu", "silent", "gap")],
    ["playedTwice", [], (lead) => lead?.kind === "clock" && /go back/.test(lead.message)],
    ["wildStamp", ["range", at(), -1e6], nothing],
    ["rangeOutage", [at(), 6], sensor("ranges", "silent")],
    ["gateLockOut", [at()], sensor("ranges", "blocked")],
    ["uncalibratedRadios", [], sensor("ranges", "bias")],
    ["blockedPath", [blocked, at()], anchorIs(blocked, "blocked")],
    ["knockedAnchor", [knocked, at()], anchorIs(knocked, "misplaced", "anchors", "blocked", "bias")],
    ["blockedAnchors", [at(), 6], sensor("ranges", "blocked")],
    ["junkRanges", [], sensor("ranges", "dropped")],
    ["lateAnchors", [5, 1], sensor("ranges", "silent", "gap")],
    ["boxBelow", [at()], nothing, ["rangefinder"]],
    ["stepBelow", [at(), 0.4], nothing, ["rangefinder"]],
    ["outOfRange", [at()], sensor("rangefinder", "dropped"), ["rangefinder"]],
    ["barometerJump", [at()], sensor("barometer", "fit"), ["barometer"]],
    ["barometerDrift", [at()], sensor("barometer", "fit", "noise", "drift"), ["barometer"]],
  ].map(([name, args, isCause, added]) => ({ name, args, isCause, added, seed }));
}

let last = {};
/** Spoilings that follow each other mostly have the same flight. */
function flightToSpoil(seed, added) {
  const key = `${seed} ${added}`;
  if (last.key !== key) last = { key, flight: kept(roomFlight(seed, added)) };
  return last.flight;
}

export async function diagnosed({ name, args, isCause, added, seed }) {
  const flight = await flightFrom(flightToSpoil(seed, added), faults[name](...args));
  const { findings } = await examineFlight(flight, {}, false);
  return { findings, isRight: Boolean(isCause(findings[0])) };
}
