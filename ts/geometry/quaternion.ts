import { cross, dot, norm, unit, type Vector3, type Vector3Like } from "./vector";

/** A Hamilton quaternion. As an orientation it turns body vectors into world vectors. */
export interface Quaternion {
  w: number;
  x: number;
  y: number;
  z: number;
}

export const IDENTITY: Readonly<Quaternion> = { w: 1, x: 0, y: 0, z: 0 };

export const conjugate = (q: Quaternion): Quaternion => ({ w: q.w, x: -q.x, y: -q.y, z: -q.z });
export const magnitude = (q: Quaternion): number => Math.sqrt(q.w * q.w + q.x * q.x + q.y * q.y + q.z * q.z);

export function normalize(q: Quaternion): Quaternion {
  const length = magnitude(q);
  return { w: q.w / length, x: q.x / length, y: q.y / length, z: q.z / length };
}

export function multiply(a: Quaternion, b: Quaternion): Quaternion {
  return {
    w: a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
    x: a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
    y: a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
    z: a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w,
  };
}

export function rotate(q: Quaternion, v: Vector3Like): Vector3 {
  const x = 2 * (q.y * v[2] - q.z * v[1]);
  const y = 2 * (q.z * v[0] - q.x * v[2]);
  const z = 2 * (q.x * v[1] - q.y * v[0]);
  return [v[0] + q.w * x + q.y * z - q.z * y, v[1] + q.w * y + q.z * x - q.x * z, v[2] + q.w * z + q.x * y - q.y * x];
}

/** The rotation about `turn`'s direction by its length in radians. */
export function exp(turn: Vector3Like): Quaternion {
  const angle = norm(turn);
  const factor = angle < 1e-8 ? 0.5 : Math.sin(angle / 2) / angle;
  return { w: Math.cos(angle / 2), x: factor * turn[0], y: factor * turn[1], z: factor * turn[2] };
}

/** The shortest rotation vector, in radians. */
export function log(q: Quaternion): Vector3 {
  const sine = Math.sqrt(q.x * q.x + q.y * q.y + q.z * q.z);
  const factor = (sine < 1e-8 ? 2 : (2 * Math.atan2(sine, Math.abs(q.w))) / sine) * (q.w < 0 ? -1 : 1);
  return [factor * q.x, factor * q.y, factor * q.z];
}

export function angleBetween(a: Quaternion, b: Quaternion): number {
  const { w, x, y, z } = multiply(conjugate(a), b);
  return 2 * Math.atan2(Math.sqrt(x * x + y * y + z * z), Math.abs(w));
}

export const fromYaw = (yaw: number): Quaternion => exp([0, 0, yaw]);

export function slerp(a: Quaternion, b: Quaternion, fraction: number): Quaternion {
  const half = angleBetween(a, b) / 2;
  const isSmall = half < 1e-8;
  const ofA = isSmall ? 1 - fraction : Math.sin((1 - fraction) * half) / Math.sin(half);
  const share = isSmall ? fraction : Math.sin(fraction * half) / Math.sin(half);
  const ofB = a.w * b.w + a.x * b.x + a.y * b.y + a.z * b.z < 0 ? -share : share;
  return { w: ofA * a.w + ofB * b.w, x: ofA * a.x + ofB * b.x, y: ofA * a.y + ofB * b.y, z: ofA * a.z + ofB * b.z };
}

/** The shortest rotation that turns the direction `from` into the direction `to`. */
export function turning(from: Vector3Like, to: Vector3Like): Quaternion {
  const [a, b] = [unit(from), unit(to)];
  const w = 1 + dot(a, b);
  // Opposite directions have no shortest rotation: half a turn about any perpendicular serves.
  const [x, y, z] = w > 1e-12 ? cross(a, b) : cross(a, Math.abs(a[1]) < 0.9 ? [0, 1, 0] : [1, 0, 0]);
  return normalize({ w, x, y, z });
}
