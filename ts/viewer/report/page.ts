// The script of a report.
import type { FlightRecord } from "../record/types";
import { Dashboard } from "../views/dashboard";
import { html, masthead } from "../views/dom";
import { type FailureRecord, failureView } from "./failure";

const record = JSON.parse(document.getElementById("record")?.textContent ?? "") as FlightRecord | FailureRecord;
const isFailure = "error" in record;
const title = !isFailure && record.isSmoothed ? `${record.name}, smoothed` : record.name;
document.title = `${title}: ${isFailure ? "the run failed" : "flight report"}`;
document.body.append(
  masthead(title),
  html("main", {}, isFailure ? failureView(record) : new Dashboard(record).element),
);
