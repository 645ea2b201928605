export type Vector3 = [x: number, y: number, z: number];
/** Any three numbers that are only read: a tuple, an array or a typed array. */
export type Vector3Like = ArrayLike<number>;

export const AXES: readonly Vector3[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

export const add = (a: Vector3Like, b: Vector3Like): Vector3 => [a[0] + b[0], a[1] + b[1], a[2] + b[2]];
export const subtract = (a: Vector3Like, b: Vector3Like): Vector3 => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const scale = (a: Vector3Like, factor: number): Vector3 => [a[0] * factor, a[1] * factor, a[2] * factor];
export const dot = (a: Vector3Like, b: Vector3Like): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const norm = (a: Vector3Like): number => Math.sqrt(dot(a, a));
/** `Math.hypot` guards against overflow, and takes ten times as long. */
export const hypot = (x: number, y: number, z = 0): number => Math.sqrt(x * x + y * y + z * z);
export const distance = (a: Vector3Like, b: Vector3Like): number => hypot(a[0] - b[0], a[1] - b[1], a[2] - b[2]);
export const unit = (a: Vector3Like): Vector3 => scale(a, 1 / norm(a));

/** a + factor b */
export function addScaled(a: Vector3Like, b: Vector3Like, factor: number): Vector3 {
  return [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]];
}

export function cross(a: Vector3Like, b: Vector3Like): Vector3 {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function centroid(points: readonly Vector3Like[]): Vector3 {
  return scale(points.reduce<Vector3>(add, [0, 0, 0]), 1 / points.length);
}

/** Solves M x = b for a symmetric M, given by its rows. */
export function solveNormal([a, b, c]: readonly Vector3Like[], right: Vector3Like): Vector3 {
  return scale([dot(cross(b, c), right), dot(cross(c, a), right), dot(cross(a, b), right)], 1 / dot(a, cross(b, c)));
}
