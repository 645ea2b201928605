import { batch, interleave } from "./timing";

/** Enough independent chains of each kind to fill the pipelines, and few enough to stay in 16 registers. */
const [PRODUCTS, SUMS] = [7, 7];
const [UNROLLING, PASSES] = [4, 10_000];

/** GFLOP/s of WebAssembly's two-lane multiplications and additions, in equal numbers, with no memory traffic. */
export async function measurePeak(rounds: number): Promise<number> {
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
  const [{ median }] = await interleave([() => batch(() => spin(1, PASSES))], rounds);
  return (2 * chains.length * UNROLLING * PASSES) / median / 1000;
}
