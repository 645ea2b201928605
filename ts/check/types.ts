export interface Finding {
  /** A fault makes the result wrong. A warning may. */
  level: "fault" | "warning";
  kind: "unit" | "clock" | "quaternion" | "ids" | "anchors" | "gap" | "start";
  /** Names the stream or the key, the likely cause and the cure. */
  message: string;
}
