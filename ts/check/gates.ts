// Sensors whose samples the innovation gate kept out, whatever the cause.
import type { Status } from "../estimator/types";
import { listed, percentText, quoted } from "../formats/wording";
import type { Finding } from "../sensors/tools/finding";
import { reportedIn } from "../sensors/tools/reported";

const LEAST_SAMPLES = 10;
/** Of those that were judged. */
const [NOTABLE_SHARE, RUINOUS_SHARE] = [0.1, 0.5];

/** The estimate can do without one that does not find the body. */
export function gateFindings(status: Status, config: object): Finding[] {
  return reportedIn(status, config).flatMap(({ kind, key, own, suspects }): Finding[] => {
    const outside = own.dropped["outside the gate"] ?? 0;
    const share = outside / (outside + own.used);
    if ((kind && !suspects) || outside < LEAST_SAMPLES || share < NOTABLE_SHARE) return [];
    const keys = suspects ? listed(suspects.map((setting) => `${key}.${setting}`)) : "its residual and its sigma";
    const message = `${key}: it disagrees with the other sensors, and ${percentText(share)} of its samples were set aside. Check ${keys}`;
    const level = share > RUINOUS_SHARE && kind?.locates ? "fault" : "warning";
    return [{ level, kind: "fit", message, about: { sensors: [key] } }];
  });
}

/** Of the user's own sensors. */
export function residualFindings({ sensors = {} }: Status): Finding[] {
  return Object.entries(sensors).flatMap(([name, { dropped, received, error = "" }]) =>
    [
      { count: dropped["residual threw"], what: `threw ${quoted(error)}` },
      { count: dropped["residual not finite"], what: "was not finite" },
    ]
      .filter(({ count }) => count > 0)
      .map(({ count, what }) => ({
        level: "warning",
        kind: "dropped",
        message: `${name}: its residual ${what} for ${count} of ${received} samples. Check it against the samples' fields`,
        about: { sensors: [name] },
      })),
  );
}
