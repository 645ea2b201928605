// A calibration in a file of its own.
import { calibrationSchema, type CalibrationSettings } from "../config/calibration";
import { explain } from "../config/explain";
import { InputError } from "../errors";
import { type ByteSource, readBytes } from "../formats/source";
import { isObject, parseJson } from "./lines";

const MAX_BYTES = 1 << 20;

export async function readCalibration(source: ByteSource): Promise<CalibrationSettings> {
  const refuse = (fault: string): never => {
    throw new InputError(`${source.name}: ${fault}`);
  };
  const cure = 'Give a file that "live --calibration" wrote';
  if (source.size > MAX_BYTES) refuse(`is over 1 MiB, so it is not a calibration. ${cure}`);
  const value = parseJson(new TextDecoder().decode(await readBytes(source, 0, source.size)));
  if (!isObject(value)) refuse(`is not a whole JSON object. ${cure}`);
  const result = calibrationSchema.safeParse(value);
  return result.success ? result.data : refuse(explain(calibrationSchema, value, result.error.issues).message);
}
