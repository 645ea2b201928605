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
    | "start";
  /** Names the stream or the key, the likely cause and the cure. */
  message: string;
}
