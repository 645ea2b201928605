// A calibration in a file of its own.
import { calibrationSchema, type CalibrationSettings } from "../config/calibration";
import { explain } from "../config/explain";
import { InputError } from "../errors";
import type { ByteSource } from "../formats/source";
import { readText } from "../formats/text";
import { isObject, parseJson } from "./lines";

const MAX_BYTES = 1 << 20;

export async function readCalibration(source: ByteSource): Promise<CalibrationSettings> {
  const refuse = (fault: string): never => {
    throw new InputError(`${source.name}: ${fault}`);
  };
  const cure = 'Give a file that "live --calibration" wrote';
  if (source.size > MAX_BYTES) refuse(`is over 1 MiB, so it is not a calibration. ${cure}`);
  const value = parseJson(await readText(source, MAX_BYTES));
  if (!isObject(value)) refuse(`is not a whole JSON object. ${cure}`);
  const result = calibrationSchema.safeParse(value);
  return result.success ? result.data : refuse(explain(calibrationSchema, value, result.error.issues).message);
}
