// The sources that the estimator itself took to be at fault. An anchor's trouble is told from its residuals instead.
import { capital } from "../../formats/wording";
import { reportedIn } from "../../sensors/tools/reported";
import { type Charge, type Course, durationOf, lastingText } from "./charge";
import type { SetAside } from "./history";
import { secondsOf } from "./spans";

/** A source must be set aside for the more of these: s, and a share of the flight. */
const [NOTABLE_SECONDS, NOTABLE_SHARE] = [2, 0.02];
/** With another of its kind to stand in for it, it does this share of the harm. */
const STOOD_IN_FOR = 0.1;

const CURES: Partial<Record<string, string>> = {
  imu: "Check its mounting, or leave it out if the anchors themselves move",
  odometry: "Check its tracking there, or the grip if it counts wheels",
  rangefinder: "Trust the height less over ground that slopes, or add a barometer",
  planar: "Leave planar out where there are ramps",
};

const kindOf = (source: string): string => source.split(".")[0];

export function faultCharges({ history, status }: Course): Charge[] {
  const least = Math.max(NOTABLE_SECONDS, NOTABLE_SHARE * durationOf(history));
  const sensors = reportedIn(status, history.config);
  const notable = history.faults.filter(
    ({ source, times }) => kindOf(source) !== "anchors" && secondsOf(times) >= least,
  );
  return notable.map(({ source, cause, times }: SetAside) => {
    const own = sensors.find(({ key }) => key === source);
    const title = own?.title ?? source;
    const hasStandIn = sensors.some(
      ({ key }) => kindOf(key) === kindOf(source) && !notable.some((other) => other.source === key),
    );
    return {
      level: "warning",
      kind: "fit",
      about: { sensors: [source] },
      culprits: [title],
      what: `${own ? capital(title) : title} was set aside for ${lastingText(times)}: it seems that ${cause}`,
      detail: hasStandIn ? "Another of its kind stood in for it" : undefined,
      cure: CURES[kindOf(source)] ?? own?.disturbed ?? "Check what disturbed it there",
      times,
      effect: (hasStandIn ? STOOD_IN_FOR : 1) * secondsOf(times),
      upsets: hasStandIn ? "its sensor" : "all",
      isIsolated: true,
    };
  });
}
