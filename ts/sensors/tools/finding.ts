/** What a finding is about. */
export interface Subject {
  /** By id. */
  anchors?: string[];
  antennas?: string[];
  /** By key in the flight file, such as "imu" or "odometry.vio". */
  sensors?: string[];
}

/** An instant has `from` equal to `to`. */
export interface Period {
  from: number;
  to: number;
}

export interface Finding {
  /** A fault makes the result wrong. A warning may. */
  level: "fault" | "warning";
  kind:
    | "unit"
    | "sign"
    | "clock"
    | "order"
    | "quaternion"
    | "ids"
    | "anchors"
    | "mount"
    | "gap"
    | "dropped"
    | "fit"
    | "start"
    | "misplaced"
    | "blocked"
    | "noise"
    | "bias"
    | "silent"
    | "jump"
    | "drift"
    | "estimate"
    | "truth";
  /** Names the stream or the key, the likely cause and the cure. */
  message: string;
  about?: Subject;
  /** The same in words, such as "anchor 3". */
  culprits?: string[];
  /** Each time that it happened, in seconds since the first estimate. Left out where it holds for the whole flight. */
  times?: Period[];
}
