import fc from "fast-check";
import geographiclib from "geographiclib-geodesic";
import { Georeference } from "../../ts/geometry/geodesy";
import { distance } from "../../ts/geometry/vector";

const within = (min, max) => fc.double({ min, max, noNaN: true });
const RADIANS = Math.PI / 180;

test("up to 20 km out, the world agrees with GeographicLib's geodesics, and the way back is exact", () => {
  const agrees = (latitude, longitude, rotation, azimuthDeg, metres) => {
    const { lat2, lon2, azi2 } = geographiclib.Geodesic.WGS84.Direct(latitude, longitude, azimuthDeg, metres);
    const world = new Georeference({ latitude, longitude, altitude: 0, rotation });
    const place = { latitude: lat2, longitude: lon2, altitude: 0 };
    const [x, y, z] = world.toWorld(place);
    const bearing = Math.PI / 2 - azimuthDeg * RADIANS - rotation;
    // A chord is shorter than its arc by a twenty-fourth of the angle's square.
    expect(Math.hypot(x, y, z)).toBeCloseTo(metres * (1 - (metres / 6.371e6) ** 2 / 24), 3);
    expect(Math.abs(x * Math.sin(bearing) - y * Math.cos(bearing))).toBeLessThan(2e-3);
    expect(distance(world.toWorld(world.toGeodetic([x, y, z + 3000])), [x, y, z + 3000])).toBeLessThan(1e-6);
    const [east, north] = world.vectorToWorld([Math.sin(azi2 * RADIANS), Math.cos(azi2 * RADIANS), 0], place);
    expect(Math.abs(east * Math.sin(bearing) - north * Math.cos(bearing))).toBeLessThan(1e-6);
    expect(distance(world.vectorToWorld([0, 0, 1], place).slice(0, 2).concat(0), world.leanAt([x, y, z]))).toBeLessThan(
      3e-5,
    );
  };
  const places = [within(-89, 89), within(-180, 180), within(-3, 3), within(-180, 180), within(1, 20_000)];
  fc.assert(fc.property(...places, agrees), { seed: 1, numRuns: 200 });
});
