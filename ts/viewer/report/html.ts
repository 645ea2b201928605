// A report is its built page with a record put in.
import { readFileSync } from "node:fs";
import type { FlightRecord } from "../record/types";

const SLOT = '<script id="record" type="application/json">';

export function reportHtml(record: FlightRecord): string {
  // This module is built into dist/chunks/.
  const page = readFileSync(new URL("../report.html", import.meta.url), "utf8");
  // With no "<" in it, nothing in the record can end its element.
  return page.replace(SLOT, () => SLOT + JSON.stringify(record).replaceAll("<", "\\u003c"));
}
