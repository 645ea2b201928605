// The constants that all ranges share, and those of each antenna.
import { TUNING } from "../../../config/tuning";
import type { Locus } from "../../../geometry/multilateration";
import type { Pose } from "../../../geometry/pose";
import { rotate } from "../../../geometry/quaternion";
import { add, centroid, subtract, type Vector3 } from "../../../geometry/vector";
import type { Block } from "../../../graph/blocks";
import type { Lane } from "../../../graph/lane";
import type { Window } from "../../../graph/window";
import type { Belief } from "../../../noise/learning";
import type { SensorContext } from "../../contract/sensor";
import type { Paths } from "../paths";
import type { Radio, Site } from "../site";
import type { RangeBias } from "./types";

/** Past this, the antennas have no bias of their own. */
const MAX_ANTENNA_BIASES = 8;
/** Antennas that lie closer than this along an axis have no stretch along it, m. */
const LEAST_BASELINE = 0.1;

export class RangeCalibration {
  private readonly site: Site;
  private readonly common: Block | undefined;
  private readonly scale: Block | undefined;
  private readonly antennaBiases: Block[];
  /** Along each of the body's axes: how much further apart the antennas seem than they are said to be. */
  private readonly stretches: (Block | undefined)[];
  /** Of each rough antenna, which needs no stretch. */
  private readonly antennaShifts: (Block | undefined)[];
  /** Each antenna, from their mean. */
  private readonly offsets: Vector3[];

  constructor({ problem, learner, settings }: SensorContext, site: Site, paths: Paths) {
    const { antennas } = site;
    const constants = (widest: number, keys: string[], belief?: Belief): Block[] => {
      if (!settings.learn.rangeBias || keys.length === 0) return [];
      const prior = learner.shrinkage(widest, keys.length, { recurrence: paths.recurrence, ...belief });
      return keys.map((key) => problem.blocks.add(prior.declare(`ranges.${key}`)));
    };
    const middle = centroid(antennas.map(({ position }) => position));
    const hasOwnBiases = antennas.length > 1 && antennas.length <= MAX_ANTENNA_BIASES;
    this.site = site;
    this.offsets = antennas.map(({ position }) => subtract(position, middle));
    // Radios that were never calibrated are common, so no size of their bias is likelier than another.
    [this.common] = constants(TUNING.mostRangeBias, ["bias"], { odds: 1, recurrence: paths.commonRecurrence });
    // A scale that is learned wrongly costs height, of which a ground robot has none to lose.
    [this.scale] = constants(TUNING.mostRangeScale, ["scale"], settings.planar && { odds: 1, exactOdds: 0 });
    this.antennaBiases = constants(
      TUNING.mostRadioBias,
      hasOwnBiases ? antennas.map(({ id }) => `antennas.${id}.bias`) : [],
    );
    this.antennaShifts = antennas.map(({ id, sigma }) =>
      sigma > 0
        ? problem.blocks.add({ key: `antennas.${id}.shift`, size: 3, sigma, process: { kind: "constant" } })
        : undefined,
    );
    this.stretches = [0, 1, 2].map((axis) => {
      const isSpread = this.offsets.some(
        (offset, i) => !this.antennaShifts[i] && Math.abs(offset[axis]) > LEAST_BASELINE / 2,
      );
      return constants(TUNING.mostAntennaStretch, isSpread ? [`stretch.${"xyz"[axis]}`] : []).at(0);
    });
  }

  templateOf(lane: Lane<"range">, antenna: Radio): number {
    const record = lane.addTemplate();
    lane.setVector(record, "ANTENNA", antenna.position);
    lane.bind(record, "COMMON_BIAS", this.common);
    lane.bind(record, "SCALE", this.scale);
    lane.bind(record, "ANTENNA_BIAS", this.antennaBiases[antenna.index]);
    const shift = this.antennaShifts[antenna.index];
    if (shift) lane.bind(record, "ANTENNA_SHIFT", shift);
    else for (let axis = 0; axis < 3; axis++) lane.bind(record, "ANTENNA_SHIFT", this.stretches[axis], axis);
    lane.setVector(record, "SHIFT_GAIN", shift ? [1, 1, 1] : this.offsets[antenna.index]);
    return record;
  }

  /** A range from a body at `pose`, less the errors that do not belong to its anchor. */
  correct(leader: Window, antenna: Radio, pose: Pose, metres: number): Locus {
    const lever = add(antenna.position, leader.vector(this.antennaShifts[antenna.index]));
    const bias = leader.value(this.common) + leader.value(this.antennaBiases[antenna.index]);
    return {
      centre: add(pose.position, rotate(pose.orientation, lever)),
      metres: (metres - bias) / (1 + leader.value(this.scale)),
    };
  }

  /** Only sums of biases are measured, so each group is reported about the mean of those that have been heard. */
  report(leader: Window | undefined, biasOf: (anchor: Radio) => Block | undefined): RangeBias {
    const split = (radios: Radio[], blocks: (Block | undefined)[]): [number, Record<string, number>] => {
      const values = blocks.map((block) => block && leader?.value(block));
      const known = values.filter((value) => value !== undefined);
      const mean = known.reduce((sum, value) => sum + value, 0) / Math.max(1, known.length);
      return [mean, Object.fromEntries(radios.map(({ id }, i) => [id, (values[i] ?? mean) - mean]))];
    };
    const [anchorMean, anchors] = split(this.site.anchors, this.site.anchors.map(biasOf));
    const [antennaMean, antennas] = split(this.site.antennas, this.antennaBiases);
    const [common, scale] = [this.common, this.scale].map((block) => leader?.value(block) ?? 0);
    return { common: common + anchorMean + antennaMean, anchors, antennas, scale: 1 + scale };
  }
}
