// Finds a mistake by flying part of the flight again with each likely one undone.
import { createEstimator } from "../estimator/create";
import { deliver, type Sample } from "../estimator/sample";
import type { Backend } from "../estimator/types";
import type { Flight } from "../flight/streams";
import { placed, type PlacedSettings, sigmaOf } from "../sensors/radio/places";
import type { Finding } from "../sensors/tools/finding";
import { climbAgreement } from "./climbs";
import { excerptOf, liveliestStart } from "./excerpt";
import { fixesOf, type Site, typicalMiss } from "./fixes";
import { anchorOmissions, layouts } from "./layouts";
import type { RadioEvidence, Reading } from "./radio";
import { GYRO_IN_DEGREES, odometryOmissions, slips } from "./slips";
import { Track } from "./track";
import type { Cause } from "./types";

/** Left for a trial to start in. */
const SETTLING_SECONDS = 6;
/** Each reading is foretold from an estimate this old, so that a mistake has time to show. */
const LEAD_SECONDS = 0.3;
const MAX_MISS_METRES = 1;
/** How often a trial is asked whether it is hopeless, s. */
const REVIEW_SECONDS = 1;
/** Causes within this factor of the best are named with it. */
const TIE = 1.3;
/** Their climbs are compared with the IMU's for up to this long, s. One is less likely from this many sigmas against. */
const [CLIMB_SECONDS, CLIMB_SIGMAS] = [120, 2];
/** So is a layout that this many fixes miss by this factor more, and by these metres. */
const [JUDGED_FIXES, WORSE_FIT, LEAST_WORSE_METRES] = [60, 1.1, 0.003];
/** A cause must shrink the miss by this factor. Any flight fits somewhat better without its worst sensor. */
const GAIN = { mending: 1.6, omitting: 2.2 };
const CERTAIN_GAIN = 3;
/** Readings that miss by less are in metres. Shrunk, they would only miss by less still. */
const SOUND_METRES = 0.5;
/** A cause that leaves good radios missing by more than this explains nothing. */
const MENDED_METRES = 0.35;
const LEAST_GAIN_METRES = 0.01;

/** What is worth trying. */
export interface Suspicions {
  /** The anchors' layout, and the sensors' units, signs and orders. */
  mistakes: boolean;
  gyroUnit: boolean;
  /** One anchor or odometry that spoils the rest. */
  misfit: boolean;
}

type Tried = Cause & { miss: number };

/** The mean miss, in metres, of the readings that the estimator foretells. Infinity once it is sure to exceed `limit`. */
async function trial(
  radio: RadioEvidence,
  samples: Sample[],
  from: number,
  config: PlacedSettings,
  backend: Backend,
  limit = Infinity,
): Promise<number> {
  const estimator = await createEstimator(config, { backend });
  const track = new Track();
  estimator.on("estimate", (estimate) => track.add(estimate));
  const probes = samples.flatMap((sample) =>
    sample.type === radio.kind.type && sample.time > from + SETTLING_SECONDS ? radio.probeOf(sample) : [],
  );
  const missesOf = (some: typeof probes): Reading[] =>
    track.misses(some, config, LEAD_SECONDS, radio.tools.scale?.(estimator.status));
  const totalMiss = (misses: Reading[]): number =>
    misses.reduce((sum, { metres }) => sum + (metres < MAX_MISS_METRES ? metres : MAX_MISS_METRES), 0);
  let reviewAt = from + SETTLING_SECONDS + REVIEW_SECONDS;
  for (const sample of samples) {
    deliver(estimator, sample);
    if (!(track.end > reviewAt)) continue;
    reviewAt = track.end + REVIEW_SECONDS;
    const past = probes.filter(({ time }) => time <= track.end);
    if (totalMiss(missesOf(past)) > limit * probes.length) return Infinity;
  }
  const misses = missesOf(probes);
  return totalMiss(misses) / misses.length;
}

const leastMiss = (tried: Tried[]): number => Math.min(...tried.map(({ miss }) => miss).filter(Number.isFinite));

function verdict(noun: string, asGiven: number, tied: Tried[], unlikely: Tried[]): Finding[] {
  const causes = tied.filter((cause) => !unlikely.includes(cause));
  const best = leastMiss(causes);
  // A wrong unit stops a run, so it must be beyond doubt, in the file's own unit too.
  const isCertain = ({ kind, miss, shrinks = 1 }: Tried): boolean =>
    kind !== "unit" || (CERTAIN_GAIN * miss < asGiven && miss / shrinks < asGiven);
  const kind =
    causes.every((cause) => cause.kind === causes[0].kind) && causes.some(isCertain) ? causes[0].kind : "fit";
  const given = `${asGiven > 0.7 * MAX_MISS_METRES ? "over " : ""}${asGiven.toFixed(2)} m`;
  const message =
    `the ${noun}s miss by ${given} as the flight is given, and by ${best.toFixed(2)} m if ` +
    causes.map(({ text }) => text).join("; or if ");
  const finding: Finding = { level: "fault", kind, message };
  if (kind === "anchors") finding.message = `anchors: ${message}. Mend the anchors`;
  if (unlikely.length > 0) finding.message += `. Less likely: ${unlikely.map(({ text }) => text).join("; or ")}`;
  return [causes.length === 1 && causes[0].about ? { ...finding, about: causes[0].about } : finding];
}

/** The side that was given is that of the start, which an excerpt need not be. */
const configFor = ({ config }: Flight): PlacedSettings => ({ ...placed(config), start: { up: config.start.up } });

const mended = (samples: Sample[], { mend }: Cause): Sample[] => (mend ? samples.map(mend) : samples);

/**
 * Those of `tied` that other evidence speaks against, unless all do: a layout that the ranges alone fit worse than the
 * given one, or by which the body sinks as the IMU climbs. A layout and its image differ only in that.
 */
export async function lessLikely<One extends Cause>(flight: Flight, radio: RadioEvidence, tied: One[]): Promise<One[]> {
  if (tied.length < 2) return [];
  const given = configFor(flight);
  const from = liveliestStart(radio.snapshots, CLIMB_SECONDS);
  const samples = given.imu ? await excerptOf(flight, from, CLIMB_SECONDS) : [];
  const missIn = (site: Site): number => typicalMiss(fixesOf(radio.snapshots, site, JUDGED_FIXES));
  const worse = WORSE_FIT * missIn(given) + LEAST_WORSE_METRES;
  const against = tied.filter((cause) => {
    const config = { ...given, ...cause.config };
    return missIn(config) > worse || climbAgreement(mended(samples, cause), from, radio, config) < -CLIMB_SIGMAS;
  });
  return against.length < tied.length ? against : [];
}

export async function trialFindings(
  flight: Flight,
  radio: RadioEvidence,
  backend: Backend,
  suspicions: Suspicions,
): Promise<Finding[]> {
  const { snapshots } = radio;
  // Three ranges fit almost any scale and any layout. It takes a fourth, or another sensor, to tell one from another.
  const { imu, odometry, planar } = flight.config;
  const hasWitness = radio.hasSpareAnchor(flight.config) || imu || planar || Object.keys(odometry).length > 0;
  const isPlaced = Object.keys(placed(flight.config).anchors).length >= radio.leastAnchors(flight.config);
  if (!hasWitness || !isPlaced || snapshots.length < 2 * SETTLING_SECONDS) return [];
  const config = configFor(flight);
  const from = liveliestStart(snapshots);
  const samples = await excerptOf(flight, from);
  const asGiven = await trial(radio, samples, from, config, backend);
  const mistakes = [
    ...(suspicions.mistakes ? [...slips(radio, config), ...layouts(config, snapshots)] : []),
    ...(suspicions.gyroUnit ? [GYRO_IN_DEGREES] : []),
  ].filter(({ shrinks }) => !shrinks || asGiven > SOUND_METRES);
  // A trial takes each anchor as exact, so a rough one would be blamed for being rough.
  const isExact = Object.values(flight.config.anchors).every((place) => place === "unknown" || sigmaOf(place) === 0);
  const omissions =
    suspicions.misfit && isExact
      ? [...(radio.hasSpareAnchor(config) ? anchorOmissions(config, snapshots) : []), ...odometryOmissions(config)]
      : [];
  async function judge(causes: Cause[], gain: number, most: number): Promise<Finding[]> {
    const bar = Math.min((asGiven - LEAST_GAIN_METRES) / gain, most);
    const tried: Tried[] = [];
    let best = bar;
    for (const cause of causes) {
      const miss = await trial(
        radio,
        mended(samples, cause),
        from,
        { ...config, ...cause.config },
        backend,
        TIE * best,
      );
      if (miss < best) best = miss;
      tried.push({ ...cause, miss });
    }
    if (!(best < bar)) return [];
    const tied = tried.filter(({ miss }) => miss < Math.min(TIE * best, (best + asGiven) / 2));
    return verdict(radio.tools.noun, asGiven, tied, await lessLikely(flight, radio, tied));
  }
  const sigma = radio.sigmaIn(config);
  const findings = await judge(mistakes, GAIN.mending, Math.min(SOUND_METRES, Math.max(MENDED_METRES, 2 * sigma)));
  // Radios that are as good as they were said to be accuse no sensor. Nor does a rest that still fits badly.
  return findings.length > 0 || asGiven < sigma ? findings : judge(omissions, GAIN.omitting, 2 * sigma);
}
