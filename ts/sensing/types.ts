export interface StreamCounts {
  received: number;
  used: number;
  /** By reason. */
  dropped: Record<string, number>;
}

export type Health = "ok" | "waiting" | "silent" | "suspect" | "excluded";

/** A range that reached the window, as it stood after its first solve. */
export interface RangeResidual {
  time: number;
  antenna: string;
  anchor: string;
  range: number;
  /** Measured minus estimated, m. */
  residual: number;
  /** False if the gate left it out. */
  used: boolean;
}
