// The leader's covariance, widened by what the leader itself cannot see: its rivals, and ranges that contradict it.
import * as L from "../../../wasm/layout";
import { conjugate, log, multiply } from "../../geometry/quaternion";
import type { Bank } from "../hypotheses/bank";
import type { Hypothesis } from "../hypotheses/hypothesis";

const N = L.TANGENT_SIZE;
/** Evidence summed over imperfect models is overconfident, so a rival's odds are taken to this root. */
const TEMPERING = 3;

export function widenedCovariance(
  bank: Bank,
  contenders: Hypothesis[],
  misfitVariance: number,
  out: Float64Array,
): void {
  const [leader] = bank.alive;
  out.set(leader.covariance);
  const odds = contenders.map((rival) => Math.exp(-bank.leadOver(rival) / TEMPERING));
  const total = odds.reduce((sum, value) => sum + value, 1);
  contenders.forEach((rival, rank) => {
    const apart = difference(rival, leader);
    for (let i = 0; i < N; i++)
      for (let j = 0; j < N; j++) out[i * N + j] += (odds[rank] / total) * apart[i] * apart[j];
  });
  for (let axis = 0; axis < 3; axis++) out[(L.POSITION + axis) * (N + 1)] += misfitVariance;
}

function difference({ window: a }: Hypothesis, { window: b }: Hypothesis): number[] {
  const { heap } = a.core;
  const apart = Array.from({ length: N }, (_, i) => heap[a.newest + i] - heap[b.newest + i]);
  apart.splice(L.ATTITUDE, 3, ...log(multiply(a.orientation(a.count - 1), conjugate(b.orientation(b.count - 1)))));
  return apart;
}
