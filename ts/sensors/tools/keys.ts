// The keys of a flight file that say where a stream is, and how to read it.
import * as z from "zod/mini";
import { about, option } from "../../config/builders";

export const text = (): z.ZodMiniString<string> => z.string().check(z.minLength(1));
export const id = z.union([text(), z.number()]);
export const field = z.union([text(), z.int().check(z.gte(1))]);
export const anyField = z.optional(field);
export const threeFields = z.optional(z.tuple([field, field, field]));

export const fields = <Shape extends z.core.$ZodLooseShape>(
  shape: Shape,
): z.ZodMiniOptional<z.ZodMiniObject<Shape, z.core.$strict>> =>
  option("Names or numbers of columns, or paths in a message.", z.strictObject(shape));

export const tableKeys = {
  file: about("Relative to the flight file.", text()),
  decimal: option("A table's decimal mark, where its numbers do not show it.", z.enum([".", ","])),
};

const MAX_FILES = 256;
export const files = [text(), z.array(text()).check(z.minLength(1), z.maxLength(MAX_FILES))] as const;
/** From each file to what it holds. */
export const fileMapping = <Value extends z.core.SomeType>(
  value: Value,
): z.ZodMiniRecord<z.ZodMiniString<string>, Value> =>
  z
    .record(z.string(), value)
    .check(
      z.refine(
        (mapping) => Object.keys(mapping).length >= 1 && Object.keys(mapping).length <= MAX_FILES,
        `must name from 1 to ${MAX_FILES} files`,
      ),
    );

export const streamKeys = {
  ...tableKeys,
  file: option("Relative to the flight file: one, or a list of its parts. Live use needs none.", z.union(files)),
  topic: option("In a ROS recording, or on rosbridge.", text()),
  definition: option("A .msg file, for a custom type in a recording that stores no definitions.", text()),
  timeUnit: option("Of the stamps, where the file does not show it.", z.enum(["s", "ms", "us", "ns"])),
  tickRate: option("In place of timeUnit, for stamps that count a device's ticks, Hz.", z.number().check(z.positive())),
  timeFraction: option("The column of nanoseconds that goes with a table's whole seconds.", field),
};

export const unit = option(
  "Of lengths in the file. Metres, unless its header or its type says otherwise.",
  z.enum(["m", "cm", "mm"]),
);

export const angleUnit = option(
  "Of angles in the file. Radians, unless its header says otherwise.",
  z.enum(["rad", "deg"]),
);

export const quaternionFields = z.optional(z.strictObject({ w: field, x: field, y: field, z: field }));
export const quaternionOrder = option(
  "The order of the four parts in the file, whatever it calls them.",
  z.enum(["xyzw", "wxyz"]),
);

/** For a kind whose own keys have none. */
export const timeOffset = option("Added to each stamp, to bring it onto the other streams' clock, s.", z.number());
