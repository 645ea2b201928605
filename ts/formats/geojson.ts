// A track as GeoJSON (RFC 7946): a line for each stretch in which the pose was neither lost nor jumped.
import { InputError } from "../errors";
import type { Geodetic } from "../geometry/geodesy";
import { canKnowOrigin, type EarthKeys } from "./earth";
import type { EstimateWriter, Write } from "./estimates";

const OTHER_FORMAT = "or end the name in .csv, for the poses in the world's frame";

export const geodeticCells = ({ latitude, longitude, altitude }: Geodetic): string[] => [
  latitude.toFixed(9),
  longitude.toFixed(9),
  altitude.toFixed(4),
];

export function geojsonWriter(write: Write, keys: EarthKeys): EstimateWriter {
  if (!canKnowOrigin(keys))
    throw new InputError(
      `GeoJSON needs the world's place on the Earth. Add origin or gnss to the flight file, ${OTHER_FORMAT}`,
    );
  let stretch: { positions: string[]; times: string[]; resets: number; longitude: number } | undefined;
  let [features, poses] = [0, 0];
  const close = (): void => {
    if (!stretch) return;
    const { positions, times } = stretch;
    const [type, coordinates] =
      positions.length > 1 ? ["LineString", `[${positions.join()}]`] : ["Point", positions[0]];
    write(features++ === 0 ? '{"type":"FeatureCollection","features":[\n' : ",\n");
    write(
      `{"type":"Feature","properties":{"times":[${times.join()}]},"geometry":{"type":"${type}","coordinates":${coordinates}}}`,
    );
    stretch = undefined;
  };
  return {
    count: () => poses,
    estimate({ time, geodetic, phase, resets }) {
      if (!geodetic || phase === "lost") return close();
      // A line must not cross the antimeridian.
      if (stretch && (resets !== stretch.resets || Math.abs(geodetic.longitude - stretch.longitude) > 180)) close();
      const [latitude, longitude, altitude] = geodeticCells(geodetic);
      stretch ??= { positions: [], times: [], resets, longitude: NaN };
      stretch.positions.push(`[${longitude},${latitude},${altitude}]`);
      stretch.times.push(time.toFixed(6));
      stretch.longitude = geodetic.longitude;
      poses++;
    },
    async finish() {
      close();
      if (features === 0)
        throw new InputError(
          "The origin never became known while the estimate held, so there is no track for GeoJSON, and no file was changed. " +
            `Give origin, or record more motion under the open sky, ${OTHER_FORMAT}`,
        );
      write("\n]}\n");
    },
  };
}
