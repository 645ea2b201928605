// Expands the core's portable source before either compiler sees it. That source has no value types, so its vectors
// live in scratch memory, and neither compiler would keep them in registers. In each function:
// - a call of a function in wasm/maths/, or of one tagged @inline, becomes its body;
// - a loop tagged @unroll, `for (let i = FIRST; i < END; i++)`, becomes its passes;
// - h[address], for a constant address from V0 up to KEPT0, becomes a local variable.
// The source means the same without any of this. What cannot be expanded stops the build, with its line.
import { resolve } from "node:path";
import ts from "typescript";
import { Expansion, isInline } from "./inline.js";

/** Reaches the heap through wasm/simd/heap.ts, so that a constant offset ends up in the instruction. */
class WasmExpansion extends Expansion {
  cell(base, offset) {
    return `h.at(${base}, ${offset}).value`;
  }

  integer(text) {
    return `h.toInt(${text})`;
  }
}

/** The expanded text of each file that `entry` leads to, by its absolute path. */
export function expandCore(backend, entry = "wasm/index.ts") {
  const program = ts.createProgram([resolve(entry), resolve("wasm/scratch.ts")], { noLib: true, types: [] });
  const checker = program.getTypeChecker();
  const layout = checker.getSymbolAtLocation(program.getSourceFile(resolve("wasm/scratch.ts"))).exports;
  const valueOf = (name) => new Expansion(checker).constant(layout.get(name).valueDeclaration.initializer, new Map());
  const scratch = { first: valueOf("V0"), end: valueOf("KEPT0") };
  const Expander = backend === "wasm" ? WasmExpansion : Expansion;
  const expand = (node) =>
    ts.isFunctionDeclaration(node) && !isInline(node) ? new Expander(checker, scratch).expand(node) : node.getText();
  const portable = program.getSourceFiles().filter(({ fileName }) => !fileName.includes("wasm/scalar/"));
  return new Map(portable.map((file) => [resolve(file.fileName), file.statements.map(expand).join("\n")]));
}

/** For the bundler: puts the expanded files in the place of those that tsc wrote. */
export function expandedCore() {
  let sources;
  return {
    name: "expanded-core",
    load(id) {
      const source = (sources ??= expandCore("js")).get(
        id.replace(resolve("build/js"), resolve()).replace(/\.js$/, ".ts"),
      );
      const compilerOptions = { target: "ES2022", module: "ESNext" };
      return source ? ts.transpileModule(source, { compilerOptions }).outputText : null;
    },
  };
}
