import { batch, type Contender } from "./timing";

/** Enough independent chains of each kind to fill the pipelines, and few enough to stay in 16 registers. */
const [PRODUCTS, SUMS] = [7, 7];
const [UNROLLING, PASSES] = [4, 10_000];

export const PEAK_OPERATIONS = 2 * (PRODUCTS + SUMS) * UNROLLING * PASSES;

/** WebAssembly's two-lane multiplications and additions, in equal numbers, with no memory traffic. */
export async function peakArithmetic(): Promise<Contender> {
  const chains = Array.from({ length: PRODUCTS + SUMS }, (_, i) => `x${i}`);
  const pass = chains.map((x, i) => `${x} = f64x2.${i % 2 ? "mul" : "add"}(${x}, factor);`).join("");
  const source = `export function spin(one: f64, passes: i32): f64 {
    const factor = f64x2.splat(one);
    ${chains.map((x, i) => `let ${x} = f64x2.splat(one + ${i});`).join("")}
    do { ${pass.repeat(UNROLLING)} } while (--passes > 0);
    return f64x2.extract_lane(${chains.reduce((total, x) => `f64x2.add(${total}, ${x})`)}, 0);
  }`;
  const { compileString } = await import("assemblyscript/asc");
  const { binary, error } = await compileString(source, { enable: ["simd"], runtime: "stub", optimizeLevel: 1 });
  if (!binary) throw error;
  const { instance } = await WebAssembly.instantiate(new Uint8Array(binary));
  const spin = instance.exports.spin as (one: number, passes: number) => number;
  return () => batch(() => spin(1, PASSES));
}
