// Feeds a flight from its files to one build, in a cold process, and prints the milliseconds of the longest call.
import { inletOf, inletsFrom } from "../ts/estimator/sample";
import { feedFlight, sinkOf } from "../ts/flight/merge";
import { openFlight } from "../ts/node/flight";
import { configAsWritten, importBuild } from "./speed/release-build";

const [dist, folder] = process.argv.slice(2);
const flight = await openFlight(folder, () => {});
const estimator = await (await importBuild(dist)).createEstimator(configAsWritten(folder));
let [longest, estimates] = [0, 0];
estimator.on("estimate", () => estimates++);

const timed =
  <Argument>(call: (argument: Argument) => void) =>
  (argument: Argument): void => {
    const began = performance.now();
    call(argument);
    longest = Math.max(longest, performance.now() - began);
  };
await feedFlight(flight, sinkOf(inletsFrom((kind) => timed(inletOf(estimator, kind)))));
timed<void>(() => estimator.flush())();
if (estimates === 0) throw new Error(`${dist} gave no estimate on ${folder}`);
console.log(longest);
