import { InputError } from "../errors";
import { configSchema, type Settings } from "./schema";

export function parseConfig(config: unknown): Settings {
  const result = configSchema.safeParse(config);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  throw new InputError(`${issue.path.join(".")}: ${issue.message}`);
}
