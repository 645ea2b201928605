export { InputError } from "./errors";
export type { Finding } from "./tooling/finding";
export { replay } from "./node/replay";
export type * from "./replay/types";
