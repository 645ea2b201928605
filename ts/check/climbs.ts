// Whether the radios and the IMU agree on which way is up. The size of the specific force follows the acceleration in
// height whatever the attitude, so this tells a layout from its image where a trial hardly does.
import type { Sample } from "../estimator/sample";
import { Plane } from "../geometry/plane";
import { median } from "../geometry/statistics";
import type { PlacedSettings } from "../sensors/radio/places";
import { fixesOf } from "./fixes";
import { anchorsOf, type RadioEvidence, type Reading } from "./radio";

const BIN_SECONDS = 0.25;
/** Heights are compared this many bins apart: for a drone's quick climbs, and for a hand's slow ones. */
const SPANS = [4, 16];
/** Over fewer, a correlation may be chance. */
const LEAST_SPANS = 8;

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The correlation of the second differences of height that are felt and that are seen, in its own sigmas. */
function agreementOver(span: number, forces: number[], heights: number[]): number {
  const gravity = mean(forces.filter(Number.isFinite));
  const pairs = heights.flatMap((height, at) => {
    let felt = 0;
    for (let step = 1 - span; step < span; step++) felt += (span - Math.abs(step)) * (forces[at + step] - gravity);
    const seen = heights[at - span] - 2 * height + heights[at + span];
    return Number.isFinite(felt + seen) ? [[felt, seen]] : [];
  });
  if (pairs.length < LEAST_SPANS * span) return 0;
  const product = (a: number, b: number): number => mean(pairs.map((pair) => pair[a] * pair[b]));
  return Math.atanh(product(0, 1) / Math.sqrt(product(0, 0) * product(1, 1))) * Math.sqrt(pairs.length / span) || 0;
}

/** In sigmas: negative where the body sinks while the IMU feels it climb, and zero where nothing tells. */
export function climbAgreement(samples: Sample[], from: number, radio: RadioEvidence, site: PlacedSettings): number {
  if (!site.imu || site.planar || new Plane(Object.values(site.anchors)).isFlat) return 0;
  const bins: { forces: number[]; readings: Map<string, Reading[]> }[] = [];
  for (const sample of samples) {
    const bin = (bins[Math.max(0, Math.floor((sample.time - from) / BIN_SECONDS))] ??= {
      forces: [],
      readings: new Map(),
    });
    if (sample.type === "imu") bin.forces.push(Math.hypot(sample.accel[0], sample.accel[1], sample.accel[2]));
    if (sample.type !== radio.kind.type) continue;
    const reading = radio.probeOf(sample);
    const link = anchorsOf(reading).join();
    bin.readings.set(link, [...(bin.readings.get(link) ?? []), reading]);
  }
  const forces = Array.from(bins, (bin) => mean(bin?.forces ?? []));
  const heights = Array.from(bins, (bin) => {
    const readings = [...(bin?.readings.values() ?? [])].map((all) => ({
      ...all[0],
      metres: median(all.map(({ metres }) => metres)),
    }));
    if (readings.length <= radio.leastAnchors(site)) return NaN;
    return fixesOf([{ time: from, readings }], site, 1).at(0)?.position[2] ?? NaN;
  });
  return SPANS.map((span) => agreementOver(span, forces, heights)).reduce((a, b) => (b * b > a * a ? b : a));
}
