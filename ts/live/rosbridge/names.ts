import { InputError } from "../../errors";
import { sensorsIn } from "../../estimator/settings";
import type { StreamKeys } from "../../flight/schema";
import type { Setup } from "../../flight/setup";
import { canKnowOrigin } from "../../formats/earth";
import { bare } from "../../formats/ros/frames";
import { topicsAndAnchors } from "../../formats/ros/topics";

export const absolute = (topic: string): string => topic.replace(/^\/?/, "/");

const topicOf = (given: string | boolean | undefined, usual: string): string | undefined =>
  given ? absolute(given === true ? usual : given) : undefined;

/** The topics and frames of the flight file's `ros`. A topic that is not to be published is undefined. */
export interface Names {
  odometry?: string;
  fix?: string;
  tf?: string;
  diagnostics?: string;
  initialPose?: string;
  map: string;
  /** In place of `map`, for a pose in an odometry's frame. */
  local: string;
  odom: string;
  base: string;
  /** Whether the user has said that an odometry owns `base`, or reads one that does. */
  isOdomCertain: boolean;
  postdate: number;
}

export function namesOf({ name, keys, config }: Setup): Names {
  const { ros = {} } = keys;
  const [map, odom, base] = [ros.mapFrame ?? "map", ros.odomFrame ?? "odom", ros.baseFrame ?? "base_link"].map(bare);
  const odometry = topicOf(ros.odometry ?? true, "/viral_fusion/odometry");
  const [tf, diagnostics] = [topicOf(ros.tf, "/tf"), topicOf(ros.diagnostics, "/diagnostics")];
  if (map === base || (tf && (odom === map || (odom === base && ros.odomFrame))))
    throw new InputError(`${name}: ros: mapFrame, odomFrame and baseFrame must differ. Rename one`);
  const local = bare(ros.localFrame ?? "local");
  if (ros.localFrame && (local === base || (tf && local === odom)))
    throw new InputError(`${name}: ros: localFrame must differ from odomFrame and baseFrame. Rename it`);
  const initialPose = topicOf(ros.initialPose, "/initialpose");
  const topics = [odometry, tf, diagnostics].filter(Boolean);
  if (new Set(topics).size < topics.length)
    throw new InputError(`${name}: ros: odometry, tf and diagnostics must differ. Give each a topic of its own`);
  const fix = topicOf(ros.fix ?? canKnowOrigin(config), "/viral_fusion/fix");
  if (fix && [...topics, keys.gnss?.topic && absolute(keys.gnss.topic)].includes(fix))
    throw new InputError(
      `${name}: ros.fix: ${fix} is in use, as another output or as gnss.topic. Give it a topic of its own`,
    );
  const isOdomCertain =
    ros.odomFrame !== undefined ||
    sensorsIn<StreamKeys>(keys)
      .flatMap(({ settings }) => topicsAndAnchors(settings.topic))
      .some(([topic]) => topic && absolute(topic).startsWith(`${tf}:`) && topic.endsWith(`.${base}`));
  return {
    odometry,
    fix,
    tf,
    diagnostics,
    initialPose,
    map,
    local,
    odom,
    base,
    isOdomCertain,
    postdate: ros.postdate ?? 0,
  };
}
