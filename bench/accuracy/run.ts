// One flight, read once and then run in several ways.
import { TUNING } from "../../ts/config/tuning";
import { createEstimator } from "../../ts/estimator/create";
import { createSmoother } from "../../ts/estimator/smoothing/create";
import type { Estimate, Estimator } from "../../ts/estimator/types";
import { feedFlight, sinkOf } from "../../ts/flight/merge";
import type { Flight, SensorStream } from "../../ts/flight/streams";
import { openFlight } from "../../ts/node/flight";
import { type AnySample, copySample } from "../../ts/sensors/contract/fields";
import { readTruth, type Score, score } from "./score";

export type FigureName = keyof typeof TUNING;

export interface Variant {
  smooth?: boolean;
  /** In place of those of TUNING. */
  figures?: Partial<typeof TUNING>;
}

export interface Job {
  path: string;
  variants: readonly Variant[];
}

/** A score, or why there is none. */
export type Outcome = Score | string;

type Samples = { stream: SensorStream; sample: AnySample }[];

async function samplesOf(flight: Flight): Promise<Samples> {
  const samples: Samples = [];
  await feedFlight(
    flight,
    (stream) => (sample) => samples.push({ stream, sample: copySample(stream.kind.fields, sample) }),
  );
  return samples;
}

async function fuse({ config, streams }: Flight, samples: Samples, smooth = false): Promise<Estimate[]> {
  const smoother = smooth ? await createSmoother(config) : undefined;
  const estimator: Estimator = smoother ?? (await createEstimator(config));
  const live: Estimate[] = [];
  if (!smoother) estimator.on("estimate", (estimate) => live.push(estimate));
  const inlets = new Map(streams.map((stream) => [stream, sinkOf(estimator)(stream)]));
  for (const { stream, sample } of samples) inlets.get(stream)?.(sample);
  estimator.flush();
  return smoother?.finish() ?? live;
}

/** One outcome for each variant. TUNING is changed meanwhile, so a thread may run only one job at a time. */
export async function runJob({ path, variants }: Job): Promise<Outcome[]> {
  const flight = await openFlight(path, console.warn);
  const [samples, truth] = [await samplesOf(flight), await readTruth(path)];
  const usual = { ...TUNING };
  const outcomes: Outcome[] = [];
  for (const { smooth, figures } of variants) {
    Object.assign(TUNING, figures);
    try {
      outcomes.push(score(await fuse(flight, samples, smooth), truth));
    } catch (error) {
      outcomes.push(error instanceof Error ? error.message : String(error));
    }
    Object.assign(TUNING, usual);
  }
  return outcomes;
}
