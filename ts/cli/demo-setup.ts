// The demo of a site that nobody has measured: calibrate on one flight, then fly another.
import { resolve } from "node:path";
import { calibrateFile } from "../calibrate/output/job";
import type { Backend, Estimate } from "../estimator/types";
import { loadFlight } from "../flight/load";
import { figure } from "../formats/figures";
import { type Folder, folderOf, memorySource } from "../formats/source";
import { OutputFile } from "../node/output";
import { replayFlight } from "../replay/replay";
import { FLIGHT_FILE, openings, rows } from "../simulation/folder";
import { score } from "../simulation/score";
import { simulate } from "../simulation/simulate";
import type { Simulation } from "../simulation/types";
import { calibrationHtml } from "../viewer/report/html";
import { calibrationText, stageProgress } from "./calibrate";
import { print, warn } from "./terminal";

function folderFor(simulation: Simulation): Folder {
  const texts = openings(simulation);
  for (const [file, row] of rows(simulation)) texts.set(file, texts.get(file) + row);
  return folderOf([...texts].map(([name, text]) => memorySource(name, text)));
}

export async function setupDemo(walk: Simulation, report: string, backend?: Backend): Promise<void> {
  const file = new OutputFile(report);
  const { seed, duration, anchors } = walk.scenario;
  const folder = folderFor(walk);
  const source = await folder.open(FLIGHT_FILE);
  const flight = await loadFlight(source, folder, warn);
  const { record, yaml } = await calibrateFile(source, flight, { backend, onProgress: stageProgress() });
  file.write(calibrationHtml({ ...record, name: "A simulated flight, unmeasured" }));

  const next = simulate("room", { seed: seed + 1, anchors });
  const estimates: Estimate[] = [];
  const calibrated = await loadFlight(memorySource(FLIGHT_FILE, yaml), folderFor(next), warn);
  await replayFlight(calibrated, { backend, onEstimate: (estimate) => estimates.push(estimate) });
  const { positionRmse } = score(next, estimates, { align: "yaw" });
  file.commit();
  print(
    [
      `A simulated flight, unmeasured: ${duration} s with an IMU, an odometry and ranges to ${Object.keys(anchors).length} anchors whose places are unknown.`,
      calibrationText(record.result),
      `A second flight on these values has a position RMSE of ${figure(positionRmse, 3, "m")}, after a shift and a turn about z into the truth's frame.`,
      `Open the report in a browser: ${resolve(report)}`,
    ].join("\n\n"),
  );
}
