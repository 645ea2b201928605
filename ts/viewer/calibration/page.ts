// The script of a calibration's report.
import type { CalibrationRecord } from "../../calibrate/output/job";
import { html, masthead } from "../views/dom";
import { calibrationView } from "./view";

const record = JSON.parse(document.getElementById("record")?.textContent ?? "") as CalibrationRecord;
document.title = `${record.name}: calibration`;
document.body.append(masthead(record.name), html("main", {}, calibrationView(record)));
