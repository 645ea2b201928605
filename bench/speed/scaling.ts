// The time of one iteration as the window grows, and as its intervals fill with ranges.
import { record, replicate, room, type Shape, timeSolves } from "./recording";
import { type Effort, figure, type Report, table } from "./report";
import { interleave, type Timing, timingText } from "./timing";

const STATES = [10, 20, 50, 100, 200];
const RANGES_A_STEP = [1, 2, 4, 8, 20, 40, 80];

async function timeShapes(shapes: Shape[], rounds: number): Promise<Timing[]> {
  const contenders = [];
  for (const shape of shapes) {
    const replicas = await replicate(await record(room(shape), 1), "wasm");
    contenders.push(() => timeSolves(replicas, 1) / replicas[0].nodes.length);
  }
  return interleave(contenders, rounds);
}

export async function measureScaling({ rounds }: Effort): Promise<Report> {
  const shapes = [...STATES.map((states) => ({ states })), ...RANGES_A_STEP.map((rangesAStep) => ({ rangesAStep }))];
  const timings = await timeShapes(shapes, rounds);
  const cells = timings.map(timingText);
  const longOverShort = timings[STATES.indexOf(200)].median / timings[STATES.indexOf(20)].median;
  return {
    text: [
      "One iteration on WASM.",
      table(["States", ...STATES.map(String)], [["µs a state", ...cells.slice(0, STATES.length)]]),
      table(["Ranges a step", ...RANGES_A_STEP.map(String)], [["µs a state", ...cells.slice(STATES.length)]]),
      `A state costs ${figure(longOverShort)} times as much in a window of 200 as in one of 20.`,
    ].join("\n\n"),
    figures: { longOverShort, microsecondsAState: shapes.map((shape, i) => ({ ...shape, ...timings[i] })) },
  };
}
