import { McapIndexedReader, TempBuffer } from "@mcap/core";
import Ajv from "ajv";
import { parseConfig } from "../../ts/estimator/settings";
import { WRITERS } from "../../ts/formats/estimates";
import { IDENTITY } from "../../ts/geometry/quaternion";

const ZERO = [0, 0, 0];
const estimateAt = (time, longitude, more = {}) => ({
  ...{ time, position: ZERO, orientation: IDENTITY, velocity: ZERO, gyroBias: ZERO, accelBias: ZERO },
  covariance: Array.from({ length: 225 }, (_, index) => (index % 16 ? 0 : 1 + index / 16)),
  ...{ protection: { horizontal: 1, vertical: 1, heading: 0.1 }, valid: {}, phase: "tracking", resets: 0 },
  ...(longitude && { geodetic: { latitude: -16.123456789, longitude, altitude: 55.5 } }),
  ...more,
});

async function written(extension, estimates, keys = { gnss: {} }) {
  const chunks = [];
  const writer = await WRITERS[extension]((part) => chunks.push(Buffer.from(part)), {}, parseConfig(keys));
  writer.frame?.({ frame: "world", origin: { rotation: Math.PI / 2 } });
  estimates.forEach(writer.estimate);
  await writer.finish?.();
  return Buffer.concat(chunks);
}

test("a CSV's last cells are empty until the origin is known", async () => {
  const rows = String(await written(".csv", [estimateAt(0), estimateAt(1, 179.5)])).split("\n");
  expect(rows.slice(0, 3).map((row) => row.split(",").slice(40))).toEqual([
    ["latitude", "longitude", "altitude"],
    ["", "", ""],
    ["-16.123456789", "179.500000000", "55.5000"],
  ]);
});

test("GeoJSON has the longitude first, and no line over the antimeridian, a loss or a jump", async () => {
  const estimates = [undefined, 179.8, 179.9, -179.9, -179.8, -179.7, -179.6, -179.5].map((longitude, time) =>
    estimateAt(time, longitude, { phase: time === 5 ? "lost" : "degraded", resets: Number(time === 7) }),
  );
  const at = (longitude) => [longitude, -16.123456789, 55.5];
  const feature = (times, type, coordinates) => ({
    type: "Feature",
    properties: { times },
    geometry: { type, coordinates },
  });
  expect(JSON.parse(await written(".geojson", estimates))).toEqual({
    type: "FeatureCollection",
    features: [
      feature([1, 2], "LineString", [at(179.8), at(179.9)]),
      feature([3, 4], "LineString", [at(-179.9), at(-179.8)]),
      feature([6], "Point", at(-179.6)),
      feature([7], "Point", at(-179.5)),
    ],
  });
  await expect(written(".geojson", [estimateAt(0)])).rejects.toThrow(/origin never became known/);
});

test.each([
  ["the first fix", {}, [2, 1, 3], 3],
  ["learned", { fixes: { tags: {} } }, [11, 10, 12], 1],
])("an MCAP's fix has its covariance east, north and up, where the origin is %s", async (_, keys, variances, type) => {
  const bytes = await written(".mcap", [estimateAt(0), estimateAt(1, 179.5)], { gnss: {}, ...keys });
  const reader = await McapIndexedReader.Initialize({ readable: new TempBuffer(new Uint8Array(bytes)) });
  const json = (data) => JSON.parse(Buffer.from(data).toString());
  const fixes = [];
  for await (const { data } of reader.readMessages({ topics: ["/fix"] })) fixes.push(json(data));
  expect(fixes).toMatchObject([{ longitude: 179.5, position_covariance_type: type }]);
  expect([0, 4, 8].map((index) => fixes[0].position_covariance[index])).toEqual(variances);
  const schema = [...reader.schemasById.values()].find(({ name }) => name === "foxglove.LocationFix");
  expect(new Ajv({ strict: false }).validate(json(schema.data), fixes[0])).toBe(true);
});
