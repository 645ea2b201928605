// Replays a flight that was dropped on the page, as `run` does.
import { positionsOf } from "../../config/places";
import { loadFlight } from "../../flight/load";
import { type EstimateWriter, WRITERS } from "../../formats/estimates";
import { Inputs } from "../../formats/open";
import { readTrajectory } from "../../formats/trajectory";
import { replayFlight } from "../../replay/replay";
import { buildRecord } from "../record/build";
import { Recorder } from "../record/recorder";
import { recordedTruth } from "../record/truth";
import { findFlight } from "./dropped";
import type { Fused, Progress, Request } from "./messages";

const DOWNLOADS = [".tum", ".csv"];

export async function fuse({ files, align }: Request<"fuse">, onProgress: Progress): Promise<Fused> {
  const warnings: string[] = [];
  const onWarning = (message: string): void => void warnings.push(message);
  const { name, source, folder, truthPath } = await findFlight(files);
  const flight = await loadFlight(source, folder, onWarning);
  const poses = truthPath && (await readTrajectory(new Inputs(folder, onWarning), { file: truthPath }));

  const outputs: { extension: string; parts: BlobPart[]; writer?: EstimateWriter }[] = [];
  for (const extension of DOWNLOADS) {
    const parts: BlobPart[] = [];
    const writer = await WRITERS[extension]?.((part) => parts.push(part.slice()), positionsOf(flight.config.anchors));
    outputs.push({ extension, parts, writer });
  }
  const witness = new Recorder(flight.config);
  const { status, findings } = await replayFlight(flight, {
    witness,
    onWarning,
    onProgress,
    onEstimate: (estimate) => outputs.forEach(({ writer }) => writer?.estimate(estimate)),
  });
  const truth = poses ? recordedTruth(poses, { align }, onWarning) : undefined;
  return {
    record: buildRecord(witness, { name, status, findings, warnings, truth }),
    trajectories: Object.fromEntries(outputs.map(({ extension, parts }) => [extension, new Blob(parts)])),
    truthPath,
  };
}
