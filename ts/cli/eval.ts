import { DEFAULT_MAX_GAP_SECONDS, evaluate, type Evaluation, type EvaluationOptions } from "../evaluation/evaluate";
import { findTimeOffset } from "../evaluation/offset";
import { neverTurns, type Trajectory } from "../evaluation/pairs";
import { readPoses, trajectoryKeys } from "../flight/trajectories";
import { figure, figures } from "../formats/figures";
import type { Pose } from "../geometry/pose";
import { diskFolder } from "../node/files";
import { DEGREES } from "../viewer/record/columns";
import { eulerAngles } from "../viewer/record/step";
import { aligned, print, printJson, warn } from "./terminal";

const LOW_COVERAGE = 0.9;

interface EvalOptions extends EvaluationOptions {
  topic?: string;
  estimateTopic?: string;
  set?: string[];
  timeOffset?: number | "auto";
  positionOnly?: boolean;
  json?: boolean;
}

const spanText = (poses: Trajectory): string =>
  `${poses[0].time.toFixed(2)} to ${poses[poses.length - 1].time.toFixed(2)} s`;

function bodyAdvice({ angleDeg, rotationRmseDeg }: Required<Evaluation>["bodyTurn"]): string {
  const left = figure(rotationRmseDeg, 2, "deg");
  return 3 * rotationRmseDeg < angleDeg
    ? `the body frames seem to differ by a constant turn of ${figure(angleDeg, 1, "deg")}, as between z up, z down and ` +
        `a camera's axes. Without it the rotation RMSE is ${left}. The relative errors include that turn. ` +
        "Give the sensors mounts in the truth's body frame, or add --position-only"
    : `the rotation error is large, and a constant turn between the body frames would still leave ${left}. ` +
        "Check the order of each file's quaternions, and whether the world frames need --align se3";
}

function transformRows({ position, orientation }: Pose): string[][] {
  const { w, x, y, z } = orientation;
  const angles = eulerAngles(orientation).map((angle) => DEGREES * angle);
  return [
    ["The estimate is turned by roll, pitch, yaw", `${figures(angles, 3)} deg`],
    ["The same as qx, qy, qz, qw", figures([x, y, z, w], 8)],
    ["And then moved by x, y, z", `${figures(position, 4)} m`],
  ];
}

function table(result: Evaluation & { timeOffset?: number }): string {
  const { relative, bodyTurn, timeOffset, truthFromEstimate } = result;
  return aligned([
    ["Alignment", result.align],
    ...(truthFromEstimate ? transformRows(truthFromEstimate) : []),
    ...(timeOffset === undefined ? [] : [["Added to the truth's stamps", `${timeOffset} s`]]),
    ["Position RMSE", figure(result.positionRmse, 4, "m")],
    ["Position, largest error", figure(result.positionMax, 4, "m")],
    ["Rotation RMSE", figure(result.rotationRmseDeg, 2, "deg")],
    ...(bodyTurn ? [["Rotation RMSE, less a constant turn", figure(bodyTurn.rotationRmseDeg, 2, "deg")]] : []),
    ["Velocity RMSE", figure(result.velocityRmse, 4, "m/s")],
    [`Relative position RMSE over ${relative.delta} s`, figure(relative.positionRmse, 4, "m")],
    [`Relative rotation RMSE over ${relative.delta} s`, figure(relative.rotationRmseDeg, 2, "deg")],
    ["Scored", `${result.instants} instants, ${figure(100 * result.coverage, 1, "%")} of the truth's`],
  ]);
}

export async function evalCommand(estimatePath: string, truthPath: string, options: EvalOptions): Promise<void> {
  const [folder, keys] = [diskFolder("."), trajectoryKeys(options.set)];
  const estimate = await readPoses(
    folder,
    estimatePath,
    "estimate",
    { topic: options.estimateTopic, ...keys.estimate },
    warn,
  );
  let truth = await readPoses(folder, truthPath, "truth", { topic: options.topic, ...keys.truth }, warn);
  if (options.positionOnly) truth = truth.map((pose) => ({ ...pose, orientation: undefined }));
  else if (neverTurns(truth) && !neverTurns(estimate)) {
    warn(`${truthPath}: the orientation never changes. If it is a placeholder, add --position-only`);
  }
  const { maxGap = DEFAULT_MAX_GAP_SECONDS, point } = options;
  const timeOffset =
    options.timeOffset === "auto" ? findTimeOffset(estimate, truth, { maxGap, point }) : options.timeOffset;
  if (timeOffset) truth = truth.map((pose) => ({ ...pose, time: pose.time + timeOffset }));
  const result = { ...evaluate(estimate, truth, options), timeOffset };
  if (result.bodyTurn) warn(`${truthPath}: ${bodyAdvice(result.bodyTurn)}`);
  if (result.coverage < LOW_COVERAGE) {
    const spans = `It spans ${spanText(estimate)} and the truth ${spanText(truth)}`;
    warn(
      `${estimatePath}: covers ${figure(100 * result.coverage, 1, "%")} of the truth, and only that is scored. ` +
        `${spans}. If that is meant, give --from and --to. If its poses are sparse, raise --max-gap`,
    );
  }
  if (options.json) printJson(result);
  else print(table(result));
}
