// What reads, checks and simulates each kind of sensor that index.ts lists.
import { barometerTools } from "../barometer/tools";
import { compassTools } from "../compass/tools";
import type { Instance, SensorKind } from "../contract/kind";
import { fixTools } from "../fixes/tools";
import { gnssTools } from "../gnss/tools";
import { imuTools } from "../imu/tools";
import { odometryTools } from "../odometry/tools";
import { angleTools } from "../radio/angles/tools";
import { anchorPositionTools } from "../radio/moving/tools";
import { rangeTools } from "../radio/ranges/tools";
import { tdoaTools } from "../radio/tdoa/tools";
import { rangefinderTools } from "../rangefinder/tools";
import { velocityTools } from "../velocity/tools";
import type { KindTools } from "./contract";

const EXACT_TOOLS = [
  imuTools,
  rangeTools,
  odometryTools,
  rangefinderTools,
  barometerTools,
  tdoaTools,
  angleTools,
  fixTools,
  compassTools,
  velocityTools,
  anchorPositionTools,
  gnssTools,
] as const;

export type ExactTools = (typeof EXACT_TOOLS)[number];

export const TOOLS = EXACT_TOOLS as unknown as readonly KindTools[];

export function toolsOf(kind: SensorKind): KindTools {
  const tools = TOOLS.find((other) => other.kind === kind);
  if (!tools) throw new Error(`ts/sensors/tools/list.ts has no entry for ${kind.key}`);
  return tools;
}

export const titleOf = ({ kind, name }: Pick<Instance<unknown>, "kind" | "name">): string => toolsOf(kind).title(name);
