// Replays a flight in a cold process, and prints where the time went as JSON.
import { expose } from "../ts/estimator/create";
import { Engine } from "../ts/estimator/engine";
import { inletOf, inletsFrom } from "../ts/estimator/sample";
import { parseConfig } from "../ts/estimator/settings";
import { feedFlight, sinkOf } from "../ts/flight/merge";
import { loadCore } from "../ts/graph/core";
import { openFlight } from "../ts/node/flight";
import { Stopwatch } from "./speed/stopwatch";

const [inCore, inEstimator] = [new Stopwatch(), new Stopwatch()];
const flight = await openFlight(process.argv[2], () => {});
const estimator = expose(new Engine(inCore.watch(await loadCore("wasm")), parseConfig(flight.config)));
const stepEnds: number[] = [];
estimator.on("estimate", () => stepEnds.push(performance.now()));
const startUp = performance.now();
await feedFlight(flight, sinkOf(inEstimator.wrap(inletsFrom((kind) => inletOf(estimator, kind)))));

const reading = performance.now() - startUp - inEstimator.milliseconds;
const parts = { startUp, reading, front: inEstimator.milliseconds - inCore.milliseconds, core: inCore.milliseconds };
console.log(JSON.stringify({ parts, steps: stepEnds.map((end, i) => end - (stepEnds[i - 1] ?? startUp)) }));
