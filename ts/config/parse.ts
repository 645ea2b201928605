import { InputError } from "../errors";
import { explain } from "./explain";
import { configSchema, type Settings } from "./schema";

export function parseConfig(config: unknown): Settings {
  const result = configSchema.safeParse(config);
  if (result.success) return result.data;
  throw new InputError(explain(configSchema, config, result.error.issues).message);
}
