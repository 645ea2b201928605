export { InputError } from "./errors";
export type { Finding } from "./check/types";
export { replay } from "./node/replay";
export type * from "./replay/types";
