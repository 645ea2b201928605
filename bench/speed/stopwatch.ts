import type { Core } from "../../ts/graph/core";

type Call = (...values: unknown[]) => unknown;

/** Sums the time spent inside the functions that it wraps. */
export class Stopwatch {
  milliseconds = 0;

  wrap<Functions extends object>(functions: Functions): Functions {
    const timed =
      (call: Call): Call =>
      (a, b, c, d, e, f, g) => {
        const began = performance.now();
        const result = call(a, b, c, d, e, f, g);
        this.milliseconds += performance.now() - began;
        return result;
      };
    return Object.fromEntries(Object.entries(functions).map(([name, call]) => [name, timed(call)])) as Functions;
  }

  watch(core: Core): Core {
    return Object.assign(core, { functions: this.wrap(core.functions) });
  }
}
