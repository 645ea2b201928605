// Parsers for the values of options. Commander puts the option and the value before each message.
import { InvalidArgumentError } from "commander";

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export const list = (text: string): string[] => text.split(",").map((part) => part.trim());

/** Some of the choices, with commas between them. The option may be repeated. */
export const someOf =
  (choices: readonly string[]) =>
  (text: string, earlier: string[] = []): string[] => {
    if (list(text).every((part) => choices.includes(part))) return [...earlier, ...list(text)];
    throw new InvalidArgumentError(`Give one or more of ${choices.join(", ")}, with commas between them.`);
  };

/** Numbers with commas between them. `wanted` completes the sentence "Give …". */
export const numbers =
  (wanted: string, accepts: (values: number[]) => boolean = () => true) =>
  (text: string): number[] => {
    const values = list(text).map((part) => (DECIMAL.test(part) ? Number(part) : NaN));
    if (values.every(Number.isFinite) && accepts(values)) return values;
    throw new InvalidArgumentError(`Give ${wanted}.`);
  };

/** PORT or HOST:PORT. With no host it is the loopback address. */
export function hostAndPort(text: string): { host: string; port: number } {
  const [, six, other, port] = /^(?:(?:\[([\da-f:.]+)\]|([\w.-]+)):)?(\d{1,5})$/.exec(text.toLowerCase()) ?? [];
  if (Number(port) <= 65_535) return { host: six ?? other ?? "127.0.0.1", port: Number(port) };
  throw new InvalidArgumentError("Give a port up to 65535, or HOST:PORT such as 0.0.0.0:8080.");
}

export const number =
  (wanted: string, accepts: (value: number) => boolean = () => true) =>
  (text: string): number =>
    numbers(wanted, (values) => values.length === 1 && accepts(values[0]))(text)[0];
