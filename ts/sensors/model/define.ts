// A user's own sensor: the check of its definition, and the kind that it makes.
import * as z from "zod/mini";
import { explain } from "../../config/explain";
import { InputError } from "../../errors";
import type { AnySample } from "../contract/fields";
import type { SensorKind } from "../contract/kind";
import { MAX_VALUES } from "./factors";
import { MAX_ROWS, STATE_PARTS } from "./model";
import { ModelSensor } from "./sensor";
import type { SensorDefinition } from "./types";

/** Where one sigma serves all rows, this many have a slow error. */
const USUAL_ROWS = 3;

const positive = z.number().check(z.positive());
const code = z.custom<() => unknown>((value) => typeof value === "function", "must be a function");
const block = z.strictObject({
  value: z.array(z.number()).check(z.minLength(1)),
  sigma: positive,
  walk: z.optional(z.number().check(z.gte(0))),
});
const schema = z.strictObject({
  name: z.string().check(z.refine((name) => /^[a-z][\w-]{0,63}$/i.test(name), "must be one word, such as depth")),
  blocks: z.optional(
    z.record(z.string(), block).check(
      z.refine(
        (blocks) => Object.values(blocks).flatMap(({ value }) => value).length <= MAX_VALUES,
        `may have at most ${MAX_VALUES} values in all`,
      ),
      z.refine(
        (blocks) => !STATE_PARTS.some((name) => name in blocks),
        "may not be named position, attitude or velocity, which are the body's",
      ),
    ),
  ),
  sigma: z.union([positive, z.array(positive).check(z.minLength(1), z.maxLength(MAX_ROWS))]),
  residual: code,
  jacobian: z.optional(code),
});

/** Checks a sensor's definition, for the `sensors` option of an estimator. */
export function defineSensor<Sample extends object = Record<string, number>, Block extends string = never>(
  definition: SensorDefinition<Sample, Block>,
): SensorDefinition<Sample, Block> {
  const result = schema.safeParse(definition);
  if (result.success) return definition;
  throw new InputError(`defineSensor: ${explain(schema, definition, result.error.issues).message}`);
}

/** A sample that cannot be copied stays bad, for the estimator to count. */
export function copy(sample: AnySample): AnySample {
  try {
    return structuredClone(sample);
  } catch {
    return { time: NaN };
  }
}

/** Its samples have no declared fields, and its status stands under `sensors`. */
export function kindOf(definition: SensorDefinition): SensorKind<Record<never, never>, ModelSensor<AnySample>> {
  const { name, sigma, blocks, residual, jacobian } = defineSensor(definition);
  const noun = `samples of ${name}`;
  const sigmas = typeof sigma === "number" ? [sigma] : [...sigma];
  const noises =
    typeof sigma === "number" ? Array<string>(USUAL_ROWS).fill("noise") : sigma.map((_, row) => `row${row}`);
  const read = (sample: AnySample) => {
    const reading = copy(sample);
    return Number.isNaN(reading.time) ? "invalid" : { reading, sigmas };
  };
  return {
    key: name,
    type: name,
    presence: "optional",
    keys: {},
    fields: [],
    copy,
    wanted: () => noun,
    reckons: true,
    create: (_, context) =>
      new ModelSensor<AnySample>(
        { key: name, noun, blocks, noises, fault: () => undefined, read, residual, jacobian },
        context,
      ),
    report: ([sensor], _, leader) => ({ ...sensor.report(leader), ...sensor.reportUnknowns(leader) }),
  };
}
