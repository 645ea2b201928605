// WGS 84, and a world frame that is tangent to it.
import { addScaled, dot, scale, subtract, type Vector3, type Vector3Like } from "./vector";

/** Degrees, and metres over the ellipsoid. */
export interface Geodetic {
  latitude: number;
  longitude: number;
  altitude: number;
}

/** Where the world's origin is. `rotation` is radians from east to the world's x. */
export interface Origin extends Geodetic {
  rotation: number;
}

const EQUATOR_METRES = 6378137;
const FLATTENING = 1 / 298.257223563;
const ECCENTRICITY_SQUARED = FLATTENING * (2 - FLATTENING);
const RADIANS = Math.PI / 180;
/** Each gains two digits or more. */
const ITERATIONS = 5;

const normalRadius = (sine: number): number => EQUATOR_METRES / Math.sqrt(1 - ECCENTRICITY_SQUARED * sine * sine);

function toEarthFixed({ latitude, longitude, altitude }: Geodetic): Vector3 {
  const [sine, cosine] = [Math.sin(latitude * RADIANS), Math.cos(latitude * RADIANS)];
  const radius = normalRadius(sine);
  const across = (radius + altitude) * cosine;
  return [
    across * Math.cos(longitude * RADIANS),
    across * Math.sin(longitude * RADIANS),
    (radius * (1 - ECCENTRICITY_SQUARED) + altitude) * sine,
  ];
}

function fromEarthFixed([x, y, z]: Vector3): Geodetic {
  const across = Math.hypot(x, y);
  let latitude = Math.atan2(z, across * (1 - ECCENTRICITY_SQUARED));
  for (let i = 0; i < ITERATIONS; i++) {
    const sine = Math.sin(latitude);
    latitude = Math.atan2(z + ECCENTRICITY_SQUARED * normalRadius(sine) * sine, across);
  }
  const sine = Math.sin(latitude);
  const altitude = across * Math.cos(latitude) + z * sine - EQUATOR_METRES ** 2 / normalRadius(sine);
  return { latitude: latitude / RADIANS, longitude: Math.atan2(y, x) / RADIANS, altitude };
}

/** East, north and up, in the Earth's own axes. */
function axesAt({ latitude, longitude }: Geodetic): Vector3[] {
  const [sinLat, cosLat] = [Math.sin(latitude * RADIANS), Math.cos(latitude * RADIANS)];
  const [sinLon, cosLon] = [Math.sin(longitude * RADIANS), Math.cos(longitude * RADIANS)];
  return [
    [-sinLon, cosLon, 0],
    [-sinLat * cosLon, -sinLat * sinLon, cosLat],
    [cosLat * cosLon, cosLat * sinLon, sinLat],
  ];
}

const along = (axes: readonly Vector3[], vector: Vector3Like): Vector3 =>
  axes.map((axis) => dot(axis, vector)) as Vector3;
const combined = ([a, b, c]: readonly Vector3[], parts: Vector3Like, from: Vector3Like = [0, 0, 0]): Vector3 =>
  addScaled(addScaled(addScaled(from, a, parts[0]), b, parts[1]), c, parts[2]);

/** The world is a Cartesian frame whose z is up at its origin. */
export class Georeference {
  private readonly centre: Vector3;
  private readonly axes: Vector3[];

  constructor(readonly origin: Origin) {
    const [east, north, up] = axesAt(origin);
    const [sine, cosine] = [Math.sin(origin.rotation), Math.cos(origin.rotation)];
    this.centre = toEarthFixed(origin);
    this.axes = [addScaled(scale(east, cosine), north, sine), addScaled(scale(north, cosine), east, -sine), up];
  }

  toWorld(place: Geodetic): Vector3 {
    return along(this.axes, subtract(toEarthFixed(place), this.centre));
  }

  toGeodetic(position: Vector3Like): Geodetic {
    return fromEarthFixed(combined(this.axes, position, this.centre));
  }

  /** A vector that is east, north and up at a place, in the world's axes. */
  vectorToWorld(vector: Vector3Like, at: Geodetic): Vector3 {
    return along(this.axes, combined(axesAt(at), vector));
  }

  vectorToLocal(vector: Vector3Like, at: Geodetic): Vector3 {
    return along(axesAt(at), combined(this.axes, vector));
  }

  /** How far the vertical at a position leans from the world's z, towards x and y, rad. */
  leanAt(position: Vector3Like): Vector3 {
    return [position[0] / EQUATOR_METRES, position[1] / EQUATOR_METRES, 0];
  }
}
