// `run` on a recorded flight, as a whole process.
import { existsSync, readFileSync } from "node:fs";
import { basename } from "node:path";
import { millisecondsOf, node } from "./processes";
import { type Effort, figure, type Report, skipped, table } from "./report";
import { quantile, summarize, timingText } from "./timing";

interface Probe {
  parts: Record<"startUp" | "reading" | "front" | "core", number>;
  steps: number[];
}

export function timeFlight(flight: string, { quick }: Effort): Report {
  if (!existsSync(flight)) return skipped(`there is no flight at ${flight}. Name one with --flight FOLDER`);
  const [wholes, probes]: [number[], Probe[]] = [[], []];
  for (let round = 0; round < (quick ? 3 : 9); round++) {
    const words = ["run", flight, "--out", "build/bench/run.tum", "--summary", "build/bench/run.json"];
    wholes.push(millisecondsOf(() => node("dist/cli.js", ...words)));
    probes.push(JSON.parse(node("build/bench/replay-probe.js", flight)) as Probe);
  }
  const { duration } = JSON.parse(readFileSync("build/bench/run.json", "utf8")) as { duration: number };
  const whole = summarize(wholes);
  const timesRealTime = (1000 * duration) / whole.median;
  const over = (read: (probe: Probe) => number) => summarize(probes.map(read));
  const milliseconds = {
    "Whole process": whole,
    "Start-up, Node's own included": over(({ parts }) => parts.startUp),
    Reading: over(({ parts }) => parts.reading),
    Front: over(({ parts }) => parts.front),
    Core: over(({ parts }) => parts.core),
    "Median step": over(({ steps }) => quantile(steps, 0.5)),
    "99th percentile step": over(({ steps }) => quantile(steps, 0.99)),
  };
  const rows = Object.entries(milliseconds).map(([name, timing]) => [name, timingText(timing)]);
  return {
    text: [
      `\`run\` on ${basename(flight)}, ${figure(duration)} s of flight: **${figure(timesRealTime)} times real time**.`,
      table(["Part", "ms"], rows),
    ].join("\n\n"),
    figures: { timesRealTime, milliseconds },
  };
}
