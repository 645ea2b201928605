// npm install viral-fusion vite && npx vite
import { createEstimator } from "viral-fusion/worker";

const anchors = { A: [4, 3, 3], B: [4, -3, 0.5], C: [-4, -3, 3], D: [-4, 3, 0.5] };
const estimator = await createEstimator({ anchors, antennas: { tag: [0, 0, 0] }, imu: {} });
estimator.on("estimate", ({ position }) => {
  const metres = position.map((part) => part.toFixed(1)).join(", ");
  document.querySelector("output").textContent = `At ${metres} m, on ${estimator.status.backend}`;
});

// In place of real sensors: five seconds of hovering here.
const hover = [1, 2, 1.5];
for (let tick = 0; tick < 500; tick++) {
  const time = tick / 100;
  const [anchor, place] = Object.entries(anchors)[tick % 4];
  estimator.addImu({ time, gyro: [0, 0, 0], accel: [0, 0, 9.81] });
  estimator.addRange({ time, anchor, range: Math.hypot(...place.map((part, axis) => part - hover[axis])) });
}

await estimator.flush();
estimator.close();
