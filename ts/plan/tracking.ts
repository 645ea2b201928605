// How well a filter follows the body along one axis: the Riccati recursion of a position, a velocity, an error of the
// measured acceleration, and a slow error of the measured position.
import { TUNING } from "../config/tuning";

/** What carries the estimate between readings. */
export interface Carrier {
  /** Variances that are gained in a second: by the velocity, and by the acceleration's error. */
  velocityWalk: number;
  accelWalk: number;
  /** The same for the position by what measures its change, m²/s. Infinity where nothing does. */
  drift: number;
}

/** The errors of a measured position, at a strength of 1. */
export interface ReadingErrors {
  /** Of the white part, m² s. */
  density: number;
  /** Of the Gauss-Markov part, m², and its time constant, s. */
  slowVariance: number;
  slowSeconds: number;
}

const STEP = 0.1;
const [POSITION, VELOCITY, ACCEL, SLOW, SIZE] = [0, 1, 2, 3, 4];
const VAGUE = 1e4;

/** After as long as the estimator remembers, m². `strength` divides the readings' variances. */
export function settledVariance(carrier: Carrier, errors: ReadingErrors, strength: number): number {
  const p = new Float64Array(SIZE * SIZE);
  const gain = new Float64Array(SIZE);
  const [slow, kept] = [errors.slowVariance / strength, Math.exp(-STEP / errors.slowSeconds)];
  [VAGUE, 1, 1e-3, slow].forEach((variance, i) => (p[i * (SIZE + 1)] = variance));
  /** One state becomes `own` times itself and `share` times another. */
  const move = (state: number, own: number, other: number, share: number): void => {
    for (let i = 0; i < SIZE; i++) p[state * SIZE + i] = own * p[state * SIZE + i] + share * p[other * SIZE + i];
    for (let i = 0; i < SIZE; i++) p[i * SIZE + state] = own * p[i * SIZE + state] + share * p[i * SIZE + other];
  };
  /** Of one state and `share` times the slow error. */
  const measure = (state: number, share: number, variance: number): void => {
    for (let i = 0; i < SIZE; i++) gain[i] = p[i * SIZE + state] + share * p[i * SIZE + SLOW];
    const innovation = gain[state] + share * gain[SLOW] + variance;
    for (let i = 0; i < SIZE; i++) for (let j = 0; j < SIZE; j++) p[i * SIZE + j] -= (gain[i] * gain[j]) / innovation;
  };
  for (let time = 0; time < TUNING.noiseMemory; time += STEP) {
    move(VELOCITY, 1, ACCEL, STEP);
    p[VELOCITY * (SIZE + 1)] += carrier.velocityWalk * STEP;
    p[ACCEL * (SIZE + 1)] += carrier.accelWalk * STEP;
    measure(VELOCITY, 0, carrier.drift / STEP);
    move(POSITION, 1, VELOCITY, STEP);
    move(SLOW, kept, SLOW, 0);
    p[SLOW * (SIZE + 1)] += slow * (1 - kept * kept);
    measure(POSITION, 1, errors.density / strength / STEP);
  }
  return p[0];
}

/** The same as a function of the strength, interpolated in the logarithms. */
export function trackingCurve(carrier: Carrier, errors: ReadingErrors): (strength: number) => number {
  const known = new Map<number, number>();
  const at = (node: number): number => {
    const value = known.get(node) ?? Math.log(settledVariance(carrier, errors, Math.exp(node)));
    known.set(node, value);
    return value;
  };
  return (strength) => {
    const place = Math.log(strength);
    const node = Math.floor(place);
    return Math.exp(at(node) + (place - node) * (at(node + 1) - at(node)));
  };
}
