// Times both back ends on the same samples.
import { createEstimator } from "../../estimator/create";
import type { Backend } from "../../estimator/types";
import { distance, type Vector3 } from "../../geometry/vector";
import { feed, simulate } from "../../simulation/simulate";
import type { Lap, Progress, Race } from "./messages";
import { ROOM_FLIGHT } from "./room";

const FLIGHT_SECONDS = 30;
/** The quickest counts, as the first round goes on compiling and any may be interrupted. */
const ROUNDS = 4;

export async function race(progress: Progress): Promise<Race> {
  const simulation = simulate("room", { ...ROOM_FLIGHT, duration: FLIGHT_SECONDS });
  const samples = [...simulation.samples()];
  const paths: Record<Backend, Vector3[]> = { wasm: [], js: [] };

  async function time(backend: Backend): Promise<number> {
    const estimator = await createEstimator(simulation.config, { backend });
    paths[backend] = [];
    estimator.on("estimate", ({ position }) => paths[backend].push(position));
    const began = performance.now();
    feed(estimator, samples);
    return (performance.now() - began) / 1000;
  }

  const laps: Lap[] = [
    { backend: "wasm", seconds: Infinity },
    { backend: "js", seconds: Infinity },
  ];
  const { fallbackReason } = (await createEstimator(simulation.config)).status;
  if (fallbackReason) laps[0].seconds = fallbackReason;
  for (let round = 0; round < ROUNDS; round++) {
    for (const lap of laps) {
      if (typeof lap.seconds === "number") lap.seconds = Math.min(lap.seconds, await time(lap.backend));
    }
    progress((round + 1) / ROUNDS);
  }
  const gaps = paths.wasm.slice(0, paths.js.length).map((position, step) => distance(position, paths.js[step]));
  const gap = gaps.length > 0 ? Math.max(...gaps) : undefined;
  return { laps, flightSeconds: FLIGHT_SECONDS, steps: paths.js.length, gap };
}
