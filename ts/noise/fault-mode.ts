// A way in which a source can go wrong, as a Gauss-Markov error of its readings. While the source is trusted that error
// is kept tiny: it moves nothing, but the window carries along what its recent readings have done to the estimate,
// through marginalisation too. Widening its prior then gives the estimate without them, with no second solve.
import { Block } from "../graph/blocks";
import type { Window } from "../graph/window";

/** Too small to move the estimate, and large enough to survive rounding, as a share of a fault's size. */
const QUIET_SHARE = 3e-4;
/** While it is tiny it moves only this often, s. */
const STRIDE_SECONDS = 0.5;
/** A Gauss-Markov error that lasts this long is a random walk, s. */
const WALK_SECONDS = 1000;

/** What can be set aside as one. */
export interface Source {
  /** As the configuration has it: "anchors.3". */
  key: string;
  /** The fault, and what would shrink its share of the bound, in plain words. */
  cause: string;
  cure: string;
  /** What the status waits for while it is at fault. */
  need: string;
  /** That it is at fault at any one time. */
  probability: number;
}

export interface FaultSpec {
  key: string;
  source: Source;
  /** Its number of parts, and the sigma of each in a fault. */
  size?: number;
  sigma: number;
  /** How long the stretch is that it leaves out, s. */
  seconds: number;
  /** The error's process once it has been found, where that lasts longer. */
  found?: { sigma: number; seconds: number };
}

export class FaultMode {
  readonly block: Block;
  readonly quietSigma: number;
  /** While its source is at fault: the error's process. */
  private active: FaultSpec["found"];
  private readonly process;

  constructor(
    readonly spec: FaultSpec,
    stepSeconds: number,
  ) {
    const { key, size, seconds } = spec;
    const decay = (): number => stepSeconds / (this.active?.seconds ?? seconds);
    const stride = Math.max(1, Math.round(STRIDE_SECONDS / stepSeconds));
    this.quietSigma = QUIET_SHARE * spec.sigma;
    this.process = { kind: "gauss-markov" as const, decay, stride, isCoarse: true };
    const sigma = (): number => this.active?.sigma ?? this.quietSigma;
    this.block = new Block({ key, size, sigma, process: this.process, isLocal: true });
  }

  get isActive(): boolean {
    return this.active !== undefined;
  }

  /** For a fault that has grown unseen: what the windows had taken from it is taken back. */
  activate(windows: readonly Window[]): void {
    const { block, spec, quietSigma: quiet } = this;
    this.setActive(spec.found ?? spec);
    for (const window of windows) {
      if (!window.isInPrior(block)) {
        window.renew(block, 1);
        continue;
      }
      const prior = window.editPrior();
      block.slots.forEach((_, part) => prior.believe([[block, part, 1]], 0, spec.sigma ** -2 - quiet ** -2));
      window.addSurprisal(block.slots.length * Math.log(spec.sigma / quiet));
      for (let index = 1; index < window.count; index++) window.applyProcess(block, index);
    }
  }

  /** For one of one part that has begun with a step, at a node, and then walks by `density` in a second. */
  beginAt(windows: readonly Window[], index: number, value: number, density: number): void {
    this.setActive({ sigma: density * Math.sqrt(WALK_SECONDS / 2), seconds: WALK_SECONDS });
    for (const window of windows) window.renew(this.block, index, { means: [value], sigmas: [this.spec.sigma] });
  }

  /** From the newest node on. */
  deactivate(windows: readonly Window[]): void {
    this.setActive(undefined);
    if (this.block.slots.length > 0) for (const window of windows) window.renew(this.block, window.last);
  }

  private setActive(active: FaultMode["active"]): void {
    this.active = active;
    this.process.isCoarse = !this.isActive;
  }
}
