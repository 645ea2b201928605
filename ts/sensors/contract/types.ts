export interface StreamCounts {
  received: number;
  used: number;
  /** By reason. */
  dropped: Record<string, number>;
}

export type Health = "ok" | "waiting" | "silent" | "suspect" | "excluded";
