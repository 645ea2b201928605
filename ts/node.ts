export { InputError } from "./errors";
