import { InputError } from "../errors";
import { figure } from "../formats/figures";
import { readSurveyReadings } from "../formats/table/survey";
import type { LengthUnit } from "../formats/units";
import { counted } from "../formats/wording";
import { fileSource } from "../node/files";
import { surveyAnchors } from "../survey/survey";
import type { Survey } from "../survey/types";
import { aligned, print, printJson, warn } from "./terminal";

/** Least squares spreads one bad link over its neighbours, so a residual of this size means a larger error. */
const SUSPECT_RESIDUAL_METRES = 0.1;

interface SurveyCommandOptions {
  anchors: string[];
  height?: number[];
  unit?: LengthUnit;
  json?: boolean;
}

function tables({ anchors, links }: Survey, ids: string[]): string {
  const metres = (...values: number[]): string[] => values.map((value) => figure(value, 3));
  const places = ids.map((id) => [id, ...metres(...anchors[id])]);
  const fits = links.map(({ from, to, range, scatter, residual, used, rejected }) => [
    `${from} to ${to}`,
    ...metres(range, scatter, residual),
    String(used),
    String(rejected),
  ]);
  return [
    aligned([["Anchor", "x (m)", "y (m)", "z (m)"], ...places]),
    aligned([["Link", "Range (m)", "Scatter (m)", "Residual (m)", "Used", "Rejected"], ...fits]),
  ].join("\n\n");
}

export async function surveyCommand(path: string, options: SurveyCommandOptions): Promise<void> {
  const { anchors, height, unit } = options;
  const readings = await readSurveyReadings(fileSource(path), { anchors, unit, warn });
  let survey: Survey;
  try {
    survey = surveyAnchors(readings, { anchors, height: height?.length === 1 ? height[0] : height });
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
  }
  if (survey.ignored > 0) warn(`${path}: ignored ${counted(survey.ignored, "row")} not between two of --anchors`);
  if (survey.links.some(({ residual }) => Math.abs(residual) > SUSPECT_RESIDUAL_METRES)) {
    warn(`${path}: residuals exceed ${SUSPECT_RESIDUAL_METRES} m. Check the heights and each link's line of sight`);
  }
  if (options.json) printJson(survey);
  else print(tables(survey, anchors));
}
