// A report is its built page with a record put in.
import { readFileSync } from "node:fs";
import type { CalibrationRecord } from "../../calibrate/output/job";
import type { FlightRecord } from "../record/types";

const SLOT = '<script id="record" type="application/json">';

export const reportHtml = (record: FlightRecord): string => filled("report.html", record);
export const calibrationHtml = (record: CalibrationRecord): string => filled("calibration.html", record);

function filled(name: string, record: object): string {
  // This module is built into dist/chunks/.
  const page = readFileSync(new URL(`../${name}`, import.meta.url), "utf8");
  // With no "<" in it, nothing in the record can end its element.
  return page.replace(SLOT, () => SLOT + JSON.stringify(record).replaceAll("<", "\\u003c"));
}
