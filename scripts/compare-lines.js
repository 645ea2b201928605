// Fails unless two trajectories, as TUM rows or as live's JSON lines, are the same but for rounding.
import { readFileSync } from "node:fs";

/** Seconds, metres and parts of a quaternion. A TUM file has six decimals. */
const TOLERANCE = 2e-6;

function posesIn(path) {
  return readFileSync(path, "utf8")
    .split("\n")
    .flatMap((line) => {
      if (/^\d/.test(line)) return [line.split(" ").map(Number)];
      const { type, time, position, orientation } = line.startsWith("{") ? JSON.parse(line) : {};
      return type === "estimate" ? [[time, ...position, ...Object.values(orientation)]] : [];
    });
}

const [here, there] = process.argv.slice(2).map(posesIn);
const apart = Math.max(...here.flatMap((pose, row) => pose.map((value, at) => Math.abs(value - there[row]?.[at]))));
console.log(`${process.argv[3]}: ${there.length} poses of ${here.length}, differing by at most ${apart}`);
if (here.length === 0 || here.length !== there.length || !(apart <= TOLERANCE)) process.exitCode = 1;
