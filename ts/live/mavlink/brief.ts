import { decode, ODOMETRY } from "./messages";

/** Where the position's variances stand in the upper triangle of the pose's covariance. */
const VARIANCES = [0, 6, 11];

/** What the journal keeps of an ODOMETRY. It is read back from the bytes, and so is in the autopilot's frames. */
export function briefOfOdometry(payload: Buffer): object {
  const { timeUs, position, orientation, velocity, poseCovariance, frame, quality, resets } = decode(ODOMETRY, payload);
  const [w, x, y, z] = orientation;
  const sigma = Math.sqrt(VARIANCES.reduce((sum, index) => sum + poseCovariance[index], 0));
  return { time: Number(timeUs) / 1e6, position, orientation: { w, x, y, z }, velocity, sigma, frame, quality, resets };
}
