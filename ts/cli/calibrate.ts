import { residualTable, valueTable } from "../calibrate/output/tables";
import { nextCommand, verdictText } from "../calibrate/output/verdict";
import type { CalibrationProgress, CalibrationResult } from "../calibrate/types";
import { InputError } from "../errors";
import { originText } from "../formats/earth";
import { capital } from "../formats/wording";
import { calibrateToFiles } from "../node/calibrate";
import { calibrationHtml } from "../viewer/report/html";
import { nameOf, reportingFailure } from "./failure";
import { aligned, print, printJson, showProgress, warn } from "./terminal";

/** A terminal gets one line that is redrawn, and a log a line for each stage. */
export function stageProgress(): (progress: CalibrationProgress) => void {
  let last = "";
  return ({ stage, fraction }) => {
    showProgress(capital(stage), fraction);
    if (!process.stderr.isTTY && stage !== last) process.stderr.write(`${capital(stage)}\n`);
    last = stage;
  };
}

export const calibrationText = (result: CalibrationResult): string =>
  [
    aligned(valueTable(result)),
    aligned(residualTable(result)),
    [
      `frame: ${result.frame}`,
      ...(result.origin ? [`origin: ${originText(result.origin)}`] : []),
      ...result.advice.map((advice) => `advice: ${advice}`),
    ].join("\n"),
    verdictText(result),
  ].join("\n\n");

export async function calibrateCommand(
  path: string,
  { out, report, json }: { out: string; report?: string; json?: boolean },
): Promise<void> {
  const page = report === undefined ? undefined : { path: report, html: calibrationHtml };
  const result = await reportingFailure({ report, name: nameOf(path), others: [path, out] }, () => {
    if (!/\.ya?ml$/i.test(out)) throw new InputError(`--out ${out}: is to be a flight file. End the name in .yaml`);
    return calibrateToFiles(path, { out, onWarning: warn, onProgress: stageProgress() }, page);
  });
  if (json) return printJson(result);
  print(`${calibrationText(result)}\nWrote ${out}${page ? `, and the report to ${page.path}` : ""}`);
  if (result.isFitToFly) print(`Next: ${nextCommand(out)}`);
}
