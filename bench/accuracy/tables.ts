import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { EstimatorConfig } from "../../ts/estimator/types";
import { TUNING } from "../../ts/sensing/tuning";
import { percent, table } from "../speed/report";
import { flightsIn, type Score, score } from "./trial";

type Targets = Record<string, { live: number; smooth: number; rotationDeg?: number } | undefined>;

const SWITCHES: Record<string, Partial<EstimatorConfig>> = {
  Defaults: {},
  "No learned noise": { learn: { noise: false } },
  "No range bias": { learn: { rangeBias: false } },
  "No odometry calibration": { learn: { odometryCalibration: false } },
  "One hypothesis": { hypotheses: false },
  "No marginalisation": { window: { marginalize: false } },
};

const metres = (result: Score | undefined): string => result?.positionRmse.toFixed(3) ?? "";

function targetsIn(folder: string): Targets {
  const file = join(folder, "targets.json");
  return existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : {};
}

/** The table, and each way in which a flight is off its target. */
export async function accuracy(folder: string): Promise<{ text: string; misses: string[] }> {
  const targets = targetsIn(folder);
  const [rows, misses]: [string[][], string[]] = [[], []];
  for (const name of flightsIn(folder)) {
    const path = join(folder, name);
    const [live, imu, smooth] = [await score(path, "live"), await score(path, "imu"), await score(path, "smooth")];
    const target = targets[name];
    const limit = (what: string, value = Infinity, most = Infinity): void => {
      if (value > most) misses.push(`${name}: ${what} is ${value.toPrecision(3)}, over ${most.toPrecision(3)}`);
    };
    limit("the live error", live?.positionRmse, target?.live);
    limit("the smoothed error", smooth?.positionRmse, target?.smooth);
    limit("the rotation error", live?.rotationRmseDeg, target?.rotationDeg);
    limit("the share with no estimate", live && 1 - live.coverage, 0.01);
    if (live && imu) limit("the error at IMU rate", imu.positionRmse, 1.3 * live.positionRmse);
    if (live?.honesty) {
      limit("the share outside three sigma", 1 - live.honesty.inside, 0.1);
      limit("the median sigma over the RMSE", live.honesty.sigmaOverRmse, 3);
    }
    rows.push([
      name,
      metres(live) + (target ? ` (${target.live})` : ""),
      metres(imu),
      metres(smooth) + (target ? ` (${target.smooth})` : ""),
      live?.rotationRmseDeg?.toFixed(1) ?? "",
      live?.honesty ? percent(live.honesty.inside) : "",
      live?.honesty?.sigmaOverRmse.toFixed(1) ?? "",
      live?.timesRealTime.toFixed(0) ?? "",
    ]);
  }
  const header = ["Flight", "Live, m", "IMU rate, m", "Smooth, m", "Rotation, °", "In 3σ", "σ / RMSE", "× real time"];
  return { text: table(header, rows), misses };
}

export async function ablation(folder: string): Promise<string> {
  const rows: string[][] = [];
  for (const name of flightsIn(folder)) {
    const row = [name];
    for (const changes of Object.values(SWITCHES)) row.push(metres(await score(join(folder, name), "live", changes)));
    rows.push(row);
  }
  return table(["Flight", ...Object.keys(SWITCHES)], rows);
}

/** For each figure of TUNING, halved and doubled: the flight that comes nearest its live target, or furthest over. */
export async function sensitivity(folder: string, only: string[]): Promise<string> {
  const targets = targetsIn(folder);
  const rows: string[][] = [];
  for (const key of Object.keys(TUNING) as (keyof typeof TUNING)[]) {
    if (only.length && !only.includes(key)) continue;
    const [usual, row] = [TUNING[key], [`\`${key}\``]];
    for (const factor of [0.5, 2]) {
      TUNING[key] = usual * factor;
      let worst = { name: "", share: 0 };
      for (const name of flightsIn(folder)) {
        const share =
          ((await score(join(folder, name), "live"))?.positionRmse ?? Infinity) / (targets[name]?.live ?? NaN);
        if (share > worst.share) worst = { name, share };
      }
      row.push(`${worst.share.toFixed(2)} ${worst.name}`);
    }
    TUNING[key] = usual;
    rows.push(row);
    console.warn(row.join("  "));
  }
  return table(["Figure", "Halved", "Doubled"], rows);
}
