import * as portable from "../../wasm/index";
import { HEAP_START } from "../../wasm/layout";
import { MODULE } from "./generated/module";

export type Backend = "wasm" | "js";
export type CoreFunctions = typeof portable;

const DOUBLES_PER_PAGE = 8192;
/** Whole cache lines. */
const ALIGNMENT = 8;

/** One instance of the core, with a memory of its own. Addresses count doubles. */
export class Core {
  /** Replaced when `allocate` grows the memory, so it is not to be kept across that call. */
  heap: EmscriptenModule["HEAPF64"];
  /** The first argument of every function. */
  handle: Float64Array;
  private used = HEAP_START;

  constructor(
    readonly functions: CoreFunctions,
    private readonly memory?: WebAssembly.Memory,
    readonly fallbackReason?: string,
  ) {
    this.heap = memory ? new Float64Array(memory.buffer) : new Float64Array(HEAP_START);
    this.handle = memory ? (0 as unknown as Float64Array) : this.heap;
  }

  get backend(): Backend {
    return this.memory ? "wasm" : "js";
  }

  /** Zeroed, and never freed. */
  allocate(doubles: number): number {
    const address = this.used;
    this.used += Math.ceil(doubles / ALIGNMENT) * ALIGNMENT;
    if (this.used > this.heap.length) this.grow(Math.max(this.used, 1.25 * this.heap.length));
    return address;
  }

  /** Gives what puts the memory back as it is now, for another use. */
  mark(): () => void {
    const saved = this.heap.slice(0, this.used);
    return () => {
      this.heap.fill(0, saved.length, this.used).set(saved);
      this.used = saved.length;
    };
  }

  private grow(doubles: number): void {
    const pages = Math.ceil((doubles - this.heap.length) / DOUBLES_PER_PAGE);
    if (this.memory) {
      this.memory.grow(pages);
      this.heap = new Float64Array(this.memory.buffer);
    } else {
      const larger = new Float64Array(this.heap.length + pages * DOUBLES_PER_PAGE);
      larger.set(this.heap);
      this.heap = this.handle = larger;
    }
  }
}

/** One on the JS back end, which needs no loading. */
export const scalarCore = (): Core => new Core(portable);

let compiled: WebAssembly.Module | undefined;

/** A character before the first digit says how many times the digits are added to the next one's rank. */
function moduleBytes(): Uint8Array<ArrayBuffer> {
  const { size, firstDigit, digits, byRank, text } = MODULE;
  const bytes = new Uint8Array(size);
  for (let i = 0, at = 0; i < size; i++) {
    const digit = text.charCodeAt(at++) - firstDigit;
    bytes[i] = byRank[digit < 0 ? text.charCodeAt(at++) - firstDigit - digit * digits : digit];
  }
  return bytes;
}

/** With no back end named, JS takes over wherever the module does not load: no WebAssembly, no SIMD, or a policy. */
export async function loadCore(backend?: Backend): Promise<Core> {
  if (backend === "js") return scalarCore();
  try {
    compiled ??= await WebAssembly.compile(moduleBytes());
    const { exports } = await WebAssembly.instantiate(compiled);
    return new Core({ ...exports } as unknown as CoreFunctions, exports.memory as WebAssembly.Memory);
  } catch (error) {
    const reason = `WebAssembly with SIMD did not load: ${error instanceof Error ? error.message : String(error)}`;
    if (backend === "wasm") throw new Error(`${reason}. Use the js back end, or name none.`, { cause: error });
    return new Core(portable, undefined, reason);
  }
}
