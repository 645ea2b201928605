// Which of a recording's IMU topics can serve, by what their messages hold.
import { InputError } from "../errors";
import { topicStream } from "../formats/ros/topics";
import type { Recording } from "../formats/ros/types";
import { STANDARD_GRAVITY } from "../formats/units";
import { peekImu } from "../flight/imu-halves";
import { holdsImu, imuMessages } from "../sensors/imu/read";

const NO_GYRO = "Its gyro is zero.";
const NO_ACCEL = "Its accelerometer is zero.";

async function flawOf(recording: Recording, topic: string): Promise<string | undefined> {
  try {
    const stream = topicStream(recording, holdsImu, imuMessages({}), { topic, warn() {} });
    const { hasGyro, hasAccel, force } = await peekImu(stream);
    if (!hasAccel) return hasGyro ? NO_ACCEL : "It is all zeros.";
    if (force < STANDARD_GRAVITY / 2) return "It has gravity removed, or is in g (then set accelUnit: g).";
    return hasGyro ? undefined : NO_GYRO;
  } catch (error) {
    if (error instanceof InputError) return "Its messages cannot be read.";
    throw error;
  }
}

/** The first whole IMU among `names`, or else two halves, or else none; and what is wrong with each topic. */
export async function chooseImu(
  recording: Recording,
  names: string[],
): Promise<{ chosen: string[]; flaws: Map<string, string | undefined> }> {
  const flaws = new Map<string, string | undefined>();
  for (const name of names) flaws.set(name, await flawOf(recording, name));
  const withFlaw = (flaw?: string): string[] => names.filter((name) => flaws.get(name) === flaw);
  const [[whole], [gyro]] = [withFlaw(), withFlaw(NO_ACCEL)];
  if (whole !== undefined) return { chosen: [whole], flaws };
  if (gyro === undefined) return { chosen: [], flaws };
  // Of several devices, the gyro's own has the name that begins most like it.
  const shared = (name: string): number => [...gyro, ""].findIndex((char, index) => char !== name[index]);
  const [accel] = withFlaw(NO_GYRO).sort((a, b) => shared(b) - shared(a));
  return { chosen: accel === undefined ? [] : [gyro, accel], flaws };
}
