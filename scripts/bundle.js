// Minified bundles for a browser, of what tsc wrote to build/js.
import { rolldown } from "rolldown";
import { expandedCore } from "./expand/index.js";

/** One for the whole build, as expanding the core takes a while. */
export const core = expandedCore();

/** Gives the chunks, the entry first. `entry` is a path under ts/, with no extension. */
export async function bundle(entry, output) {
  const build = await rolldown({
    input: `build/js/ts/${entry}.js`,
    platform: "browser",
    plugins: [core],
    checks: { ineffectiveDynamicImport: false, bundlerTimings: false },
    onwarn: (warning, warn) => warning.id?.includes("node_modules") || warn(warning),
  });
  // Compression would rewrite the JS back end, which must run here as it does everywhere else.
  const minify = { compress: false, mangle: true };
  const chunks = (await build.generate({ minify, ...output })).output;
  await build.close();
  return chunks;
}
