import { execFileSync } from "node:child_process";

export const node = (...words: string[]): string =>
  execFileSync(process.execPath, words, { encoding: "utf8", stdio: "pipe" });

export function millisecondsOf(work: () => unknown): number {
  const began = performance.now();
  work();
  return performance.now() - began;
}
