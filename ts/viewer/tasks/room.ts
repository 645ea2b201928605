// The simulated flight that the viewer opens on.
import type { Vector3 } from "../../geometry/vector";
import type { Overrides } from "../../simulation/scenarios";

export const ROOM: { low: Vector3; high: Vector3 } = { low: [-5, -4, 0], high: [5, 4, 4] };

export const ANCHORS: Record<string, Vector3> = {
  A: [4, 3, 3.5],
  B: [4, -3, 0.5],
  C: [-4, -3, 3.5],
  D: [-4, 3, 0.5],
};

export const ROOM_FLIGHT = {
  anchors: ANCHORS,
  antennas: { front: [0.3, 0, 0], rear: [-0.3, 0, 0] },
  motion: { waypoints: [[0, 0, 2]], sway: { amplitude: [3, 2, 0.8], period: [17, 8.9, 12.1] } },
  odometry: {
    camera: { positionWalk: 0.03 },
    lidar: { level: false, scale: 1, positionWalk: 0.02, curl: [0, 0, -6e-4] },
  },
} satisfies Overrides;
