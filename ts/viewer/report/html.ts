// A report is its built page with a record put in.
import { readFileSync } from "node:fs";
import type { CalibrationRecord } from "../../calibrate/output/job";
import type { PlanRecord } from "../../plan/types";
import type { FlightRecord } from "../record/types";
import type { FailureRecord } from "./failure";

const SLOT = '<script id="record" type="application/json">';

export const reportHtml = (record: FlightRecord | FailureRecord): string => filled("report.html", record);
export const calibrationHtml = (record: CalibrationRecord): string => filled("calibration.html", record);
export const planHtml = (record: PlanRecord): string => filled("plan.html", record);

/** Whether a file that begins so is a report. */
export const isReport = (head: string): boolean =>
  head.startsWith("<!doctype html>") && head.includes("<title>viral-fusion</title>");

function filled(name: string, record: object): string {
  // This module is built into dist/chunks/.
  const page = readFileSync(new URL(`../${name}`, import.meta.url), "utf8");
  // With no "<" in it, nothing in the record can end its element.
  return page.replace(SLOT, () => SLOT + JSON.stringify(record).replaceAll("<", "\\u003c"));
}
