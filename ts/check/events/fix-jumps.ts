// Fixes that move in a way that the body did not: a wrong tag, or a map matcher in the wrong aisle.
import { median } from "../../geometry/statistics";
import { add, addScaled, norm, subtract, type Vector3 } from "../../geometry/vector";
import { WRONG_PLACE_CURE } from "../../sensors/fixes/check";
import type { FixSample } from "../../sensors/fixes/types";
import type { Compared } from "../../sensors/tools/contract";
import type { Period } from "../../sensors/tools/finding";
import { type Evidence, pairsOf } from "../evidence";
import { type Charge, instantsText, lastingText, SLIGHT_SHARE } from "./charge";
import type { History } from "./history";
import { secondsOf } from "./spans";

/** A jump is longer than this, m, and than this many typical steps of noise. */
const [LEAST_METRES, TYPICAL_STEPS] = [0.7, 5];
/** Over a longer pause, the velocities at its ends do not tell the way, s. */
const LONGEST_STEP = 2.5;
/** A stay that is shorter is one wrong fix or a few, s. */
const LEAST_STAY = 1.5;

/** Each step less the body's own, by its velocity, which a restart on the wrong fixes does not change. */
function leapsOf(pairs: Compared<FixSample>[]): { time: number; leap: Vector3 }[] {
  const known = pairs.flatMap(({ sample, state }) => (state ? { ...sample, velocity: state.velocity } : []));
  return known.slice(1).flatMap((now, index) => {
    const before = known[index];
    const seconds = now.time - before.time;
    const leap = addScaled(subtract(now.position, before.position), add(now.velocity, before.velocity), -seconds / 2);
    return seconds > 0 && seconds < LONGEST_STEP && norm(leap) >= 0 ? { time: now.time, leap } : [];
  });
}

export function fixJumpCharges({ streams, track }: Evidence, { firstStamp }: History): Charge[] {
  return streams.flatMap((stream): Charge[] => {
    if (stream.kind.type !== "fix" || stream.timing.hasRestarted) return [];
    const leaps = leapsOf(pairsOf(stream, track) as Compared<FixSample>[]);
    const least = Math.max(LEAST_METRES, TYPICAL_STEPS * median(leaps.map(({ leap }) => norm(leap))));
    const jumps = leaps.filter(({ leap }) => norm(leap) > least);
    if (jumps.length === 0) return [];
    const times: Period[] = [];
    for (let index = 0; index < jumps.length; index++) {
      const [away, next] = [jumps[index], jumps.at(index + 1)];
      const back = next && norm(add(away.leap, next.leap)) < norm(away.leap) / 2 ? jumps[++index] : away;
      times.push({ from: away.time - firstStamp, to: back.time - firstStamp });
    }
    const metres = `${times.length > 1 ? "up to " : ""}${Math.max(...jumps.map(({ leap }) => norm(leap))).toFixed(1)} m`;
    const hasStayed = times.some(({ from, to }) => to - from > LEAST_STAY);
    const when = hasStayed ? `and stayed there for ${lastingText(times)}` : instantsText(times);
    const hasReturned = times.every(({ from, to }) => to > from);
    const isSlight = hasReturned && !hasStayed && times.length <= SLIGHT_SHARE * leaps.length;
    return [
      {
        ...{ level: "warning", kind: "jump", times, upsets: "all", isPlain: true, isSlight },
        ...{ about: { sensors: [stream.key] }, culprits: [`fixes ${stream.name}`] },
        what: `Fixes ${stream.name} jumped by ${metres}, ${when}`,
        cure: WRONG_PLACE_CURE,
        effect: times.length + secondsOf(times),
      },
    ];
  });
}
