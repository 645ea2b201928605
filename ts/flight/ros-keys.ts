// The flight file's `ros`: what live use publishes through rosbridge, and under which names.
import * as z from "zod/mini";
import { option, within } from "../config/builders";
import { text } from "../sensors/tools/keys";

const topic = (what: string, usual: string) =>
  option(`${what}: its topic, true for ${usual}, or false for none.`, z.union([z.boolean(), text()]));

export const rosSchema = z.strictObject({
  odometry: topic("The estimate, published by default", "/viral_fusion/odometry"),
  fix: topic("Its latitude and longitude, published by default once the origin is known", "/viral_fusion/fix"),
  tf: topic("The transform from the map, not published by default", "/tf"),
  diagnostics: topic("The status, not published by default", "/diagnostics"),
  initialPose: topic("A pose that resets the estimate, not heeded by default", "/initialpose"),
  mapFrame: option("The world's frame. By default map.", text()),
  localFrame: option("In its place while nothing ties the pose to the world. By default local.", text()),
  baseFrame: option("The body's frame. By default base_link.", text()),
  odomFrame: option("The frame of the odometry that owns the body's. By default odom, once that is heard.", text()),
  postdate: option("Added to the stamp of the transform from the map to the odometry's frame, s.", within(0, 10)),
});

export type RosKeys = z.infer<typeof rosSchema>;
