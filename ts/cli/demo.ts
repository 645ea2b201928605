import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { InputError } from "../errors";
import { createEstimator } from "../estimator/create";
import type { Backend } from "../estimator/types";
import type { RmsErrors } from "../evaluation/evaluate";
import { originText } from "../formats/earth";
import { figure } from "../formats/figures";
import { onFile } from "../node/files";
import { OutputFile } from "../node/output";
import type { ScenarioName } from "../simulation/scenarios";
import { feed, simulate } from "../simulation/simulate";
import { EARTH } from "../simulation/world/hall";
import { buildRecord } from "../viewer/record/build";
import { Recorder } from "../viewer/record/recorder";
import { simulatedTruth } from "../viewer/record/truth";
import { reportHtml } from "../viewer/report/html";
import { reportingFailure } from "./failure";
import { aligned, print, showProgress } from "./terminal";

const row = (name: string, { positionRmse, rotationRmseDeg, velocityRmse }: Partial<RmsErrors> = {}): string[] => [
  name,
  figure(positionRmse, 3, "m"),
  figure(rotationRmseDeg, 2, "deg"),
  figure(velocityRmse, 3, "m/s"),
];

const temporaryReport = (): string =>
  join(
    onFile(tmpdir(), () => mkdtempSync(join(tmpdir(), "viral-fusion-"))),
    "report.html",
  );

interface DemoOptions {
  backend?: Backend;
  seed?: number;
  report?: string;
}

export const demoCommand = (name: ScenarioName, options: DemoOptions): Promise<void> =>
  reportingFailure({ report: options.report, name: `A simulated flight, ${name}` }, () => demo(name, options));

async function demo(
  name: ScenarioName,
  { backend, report = temporaryReport(), ...overrides }: DemoOptions,
): Promise<void> {
  const simulation = simulate(name, overrides);
  if (simulation.scenario.unmeasured) return (await import("./demo-setup")).setupDemo(simulation, report, backend);
  const file = new OutputFile(report);
  const { startTime, duration, anchors, odometry, surveyed, gnss, hall } = simulation.scenario;
  const estimator = await createEstimator(simulation.config, { backend });
  estimator.on("estimate", ({ time }) => showProgress("Fusing", (time - startTime) / duration));
  const recorder = new Recorder(simulation.config);
  recorder.attach(estimator);
  feed(estimator, recorder.overhear(simulation.samples()));
  const { status } = estimator;
  if (recorder.steps.length === 0) throw new InputError(`The estimator never started: ${status.waitingFor.join("; ")}`);

  const truth = simulatedTruth(simulation);
  const record = buildRecord(recorder, { name: `A simulated flight, ${name}`, status, truth, hall });
  file.write(reportHtml(record));
  file.commit();

  const sources = Object.keys(odometry);
  print(
    [
      `A simulated flight, ${name}: ${duration} s with an IMU, ${gnss ? "GNSS, " : ""}ranges to ${Object.keys(anchors).length} ` +
        `${surveyed ? "self-surveyed " : ""}anchors and ${sources.length ? "" : "no "}odometry, fused on the ${status.backend} back end.`,
      aligned([
        ["RMSE", "Position", "Rotation", "Velocity"],
        ...record.odometry.map((alone) => row(`${alone.name} alone`, alone)),
        row("fused", record.score),
      ]),
      sources.length
        ? "Each odometry was given its true pose at the first estimate. The fused estimate was not, and is scored with no alignment."
        : "The estimate is scored with no alignment.",
      ...(status.origin
        ? [`The origin, as learned: ${originText(status.origin)}.\nThe true one: ${originText(EARTH)}.`]
        : []),
      [...record.verdict.notes.map(({ level, text }) => `${level}: ${text}`), record.verdict.headline].join("\n"),
      `Open the report in a browser: ${resolve(report)}`,
    ].join("\n\n"),
  );
}
