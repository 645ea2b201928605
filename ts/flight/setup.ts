// A flight file as live use reads it: the files of its streams are left alone.
import { InputError } from "../errors";
import type { Settings } from "../estimator/settings";
import { Inputs } from "../formats/open";
import type { ByteSource, Folder, Warn } from "../formats/source";
import type { SensorDefinition } from "../sensors/model/types";
import { checkSurveyOptions } from "../survey/survey";
import { at, configOf, findAnchors, surveyIds, validate, withCalibration } from "./load";
import type { FlightFile } from "./schema";
import { readYaml } from "./yaml";

export interface Setup {
  name: string;
  /** Those that were read, but for the calibration, which `live` may be asked to keep up to date. */
  files: string[];
  keys: FlightFile;
  /** With a survey, its anchors all lie at the origin. */
  config: Settings;
  /** The user's own, which no file names. */
  sensors?: readonly SensorDefinition[];
  /** One whose ranges come on the inputs. */
  survey?: { anchors: string[]; height: number[] };
}

export async function loadSetup(source: ByteSource, folder: Folder, warn: Warn): Promise<Setup> {
  const yaml = await readYaml(source);
  const inputs = new Inputs(folder, warn);
  const keys = await withCalibration(validate(yaml), yaml, new Inputs(folder, warn));
  const setup = { name: source.name, files: [source.name], keys };
  if (!keys.survey || keys.survey.file !== undefined || keys.anchors) {
    const { anchors } = await findAnchors(keys, yaml, inputs);
    setup.files.push(...inputs.files);
    return { ...setup, config: await at(yaml, ["anchors"], () => configOf(keys, anchors)) };
  }
  const given = { anchors: surveyIds(yaml, keys.survey.anchors), height: keys.survey.height };
  return at(yaml, ["survey"], () => {
    const { ids, heights } = checkSurveyOptions(given);
    const shared = ids.find((id) => Object.hasOwn(keys.antennas, id));
    if (shared !== undefined) throw new InputError(`${shared} names both an anchor and an antenna. Rename one`);
    const config = configOf(keys, Object.fromEntries(ids.map((id) => [id, [0, 0, 0]])));
    return { ...setup, config, survey: { anchors: ids, height: heights } };
  });
}
