// A flight file as `plan` and `simulate` read it: it needs no recording, and anchors may be yet to be placed.
import { InputError } from "../errors";
import type { EstimatorConfig } from "../estimator/types";
import { Inputs } from "../formats/open";
import type { ByteSource, Folder, Warn } from "../formats/source";
import { estimatorKeys, findAnchors, hasAnchors, validate, withCalibration } from "./load";
import type { FlightFile } from "./schema";
import { readYaml, type YamlFile } from "./yaml";

export interface SiteFile {
  yaml: YamlFile;
  /** All that were read. */
  files: string[];
  /** As it was written, with no defaults, but with the anchors and the calibration that other files hold. */
  config: EstimatorConfig & Partial<Pick<FlightFile, "obstacles" | "radio">>;
  /** Whether the file itself lists its anchors. */
  listsAnchors: boolean;
}

export async function loadSite(
  source: ByteSource,
  folder: Folder,
  warn: Warn,
  mayLackAnchors = false,
): Promise<SiteFile> {
  const yaml = await readYaml(source);
  const inputs = new Inputs(folder, warn);
  const file = await withCalibration(validate(yaml), yaml, inputs);
  if (file.survey && file.survey.file === undefined)
    throw new InputError(`${yaml.placeOf(["survey"])}: survey: has no file. Give one, or give the anchors' positions`);
  if (file.sensors) warn(`${yaml.placeOf(["sensors"])}: your own sensors are left out, as their errors are not known`);
  const { anchors } = mayLackAnchors && !hasAnchors(file) ? { anchors: {} } : await findAnchors(file, yaml, inputs);
  const { obstacles, radio, calibration } = file;
  const keys = estimatorKeys({ ...(yaml.value as FlightFile), ...(calibration && { calibration }) }, anchors);
  return {
    yaml,
    files: [source.name, ...inputs.files],
    config: { ...keys, obstacles, radio },
    listsAnchors: anchors === file.anchors,
  };
}
