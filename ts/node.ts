export { InputError } from "./errors";
export { replay } from "./node/replay";
export type * from "./replay/types";
