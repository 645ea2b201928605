// What a recording's topics are likely for, where their types alone do not say.
import type { TopicReport } from "./recording";

const TRACKER = /truth|\bgt\b|vicon|mocap|optitrack|vive|leica|vrpn|goal|setpoint|initialpose/i;
const IN_THE_WORLD = /rtls|uwb|amcl|\b(ndt|tags?|apriltags?|aruco|fiducials?|fix(es)?)\b/i;
/** PX4's own estimate, which may already hold what its other topics do. */
const AUTOPILOTS_OWN = /(^|\/)(vehicle|estimator)_(local_position|odometry)/;
const MEASURED_TWIST = /flow|dvl|radar|doppler/i;
const FILTERED = /filtered|viral_fusion|global_position\/global/i;
const RADIO_KINDS = ["ranges", "tdoa", "angles", "anchors"];
const STANDARD_TYPE = /^(\w+_msgs|tf|rcl_interfaces|rosbag2_interfaces)\//;

const wordsOf = (name: string): string => name.replaceAll("_", " ");

/** Poses that come from a tracker, a map or the ranges themselves are no odometry. */
export const isOdometry = (name: string): boolean =>
  !AUTOPILOTS_OWN.test(name) && !TRACKER.test(wordsOf(name)) && !IN_THE_WORLD.test(wordsOf(name));
export const isFix = (name: string): boolean => !TRACKER.test(wordsOf(name)) && IN_THE_WORLD.test(wordsOf(name));
export const isVelocity = (name: string): boolean => MEASURED_TWIST.test(name);

/** A filter publishes its estimate in a receiver's type, and more often. */
export const rawFirst = (names: string[]): string[] =>
  names.toSorted((a, b) => Number(FILTERED.test(a)) - Number(FILTERED.test(b)));

/** A type that nothing knows may be a radio's, and so may any topic where nothing else could follow the body. */
export function hasRadio(reports: TopicReport[]): boolean {
  const topics = reports.filter(({ count }) => count > 0);
  const holds = (wanted: string, isSo: (name: string) => boolean): boolean =>
    topics.some(({ kind, name }) => kind === wanted && isSo(name));
  if (topics.some(({ kind }) => RADIO_KINDS.includes(kind ?? ""))) return true;
  if (holds("poses", isFix)) return false;
  const soundsLikeOne = ({ kind, type, name }: TopicReport): boolean =>
    kind === null && /uwb|rang/i.test(`${name} ${type}`);
  if (holds("GNSS", () => true)) return topics.some(soundsLikeOne);
  const isStrange = (topic: TopicReport): boolean =>
    soundsLikeOne(topic) || (topic.kind === null && !STANDARD_TYPE.test(topic.type));
  return topics.some(isStrange) || !(holds("poses", isOdometry) || holds("twist", isVelocity));
}
