// The script of a report.
import type { FlightRecord } from "../record/types";
import { Dashboard } from "../views/dashboard";
import { html, masthead } from "../views/dom";

const record = JSON.parse(document.getElementById("record")?.textContent ?? "") as FlightRecord;
document.title = `${record.name}: flight report`;
document.body.append(masthead(record.name), html("main", {}, new Dashboard(record).element));
