// Replays a flight that was dropped on the page, as `run` does.
import { InputError } from "../../errors";
import { type EstimateWriter, WRITERS } from "../../formats/estimates";
import { Inputs } from "../../formats/open";
import type { Folder, Warn } from "../../formats/source";
import { readTrajectory, type TimedPose } from "../../formats/trajectory";
import { replayFlight } from "../../replay/replay";
import { positionsOf } from "../../sensors/radio/places";
import { buildRecord } from "../record/build";
import { Recorder } from "../record/recorder";
import { recordedTruth } from "../record/truth";
import { findFlight, loadDropped } from "./dropped";
import { ReplayError } from "./failure";
import type { Fused, Progress, Request } from "./messages";

const DOWNLOADS = [".tum", ".csv"];

/** The user did not ask for this file by name, so a fault in it must not cost the flight. */
async function readTruth(folder: Folder, file: string, warn: Warn): Promise<TimedPose[] | undefined> {
  try {
    return await readTrajectory(new Inputs(folder, warn), { file });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    warn(`The truth is left out. ${error.message}`);
    return undefined;
  }
}

export async function fuse({ files, chosen, ...comparison }: Request<"fuse">, onProgress: Progress): Promise<Fused> {
  const warnings: string[] = [];
  const onWarning = (message: string): void => void warnings.push(message);
  const dropped = await findFlight(files, onWarning, chosen);
  const { name, folder, truthPath, choice } = dropped;
  const flight = await loadDropped(dropped, onWarning);
  const poses = truthPath && (await readTruth(folder, truthPath, onWarning));

  const outputs: { extension: string; parts: BlobPart[]; writer?: EstimateWriter }[] = [];
  for (const extension of DOWNLOADS) {
    const parts: BlobPart[] = [];
    const writer = await WRITERS[extension]?.(
      (part) => parts.push(part.slice()),
      positionsOf(flight.config.anchors),
      flight.config,
    );
    outputs.push({ extension, parts, writer });
  }
  const witness = new Recorder(flight.config);
  const { status, findings } = await replayFlight(flight, {
    witness,
    onWarning,
    onProgress,
    onEstimate: (estimate) => outputs.forEach(({ writer }) => writer?.estimate(estimate)),
  }).catch((error: unknown) => {
    const hasRanges = flight.streams.some(({ key }) => key === "ranges");
    throw error instanceof InputError && hasRanges ? new ReplayError(error.message, { cause: error }) : error;
  });
  const truth = poses ? recordedTruth(poses, comparison, onWarning) : undefined;
  return {
    record: buildRecord(witness, { name, status, findings, warnings, truth }),
    trajectories: Object.fromEntries(outputs.map(({ extension, parts }) => [extension, new Blob(parts)])),
    truthPath: poses && truthPath,
    choice,
  };
}
