// npm install viral-fusion && node main.mjs
import { createEstimator } from "viral-fusion";
import depth from "./depth.mjs";

const estimator = await createEstimator({ imu: {}, fixes: { tags: {} } }, { sensors: [depth] });

// In place of real sensors: ten seconds at rest, 2.5 m under the surface.
for (let tick = 0; tick < 1000; tick++) {
  const time = tick / 100;
  estimator.addImu({ time, gyro: [0, 0, 0], accel: [0, 0, 9.81] });
  if (tick % 20 === 0) estimator.addFix({ time, source: "tags", position: [1, 2, 1.5] });
  if (tick % 10 === 0) estimator.add("depth", { time, metres: 2.5 });
}

const [height] = estimator.status.sensors.depth.blocks.surface.value;
console.log(`The surface is at ${height.toFixed(1)} m`);
