// At the shrink level that asconfig.json sets, Math has no tables, which would be a fifth of the gzipped module. The
// exponential alone is worth its own, so the build turns each Math.exp into this.
import { exp_lut } from "util/math";

@global
export function tabledExp(x: f64): f64 {
  return exp_lut(x);
}
