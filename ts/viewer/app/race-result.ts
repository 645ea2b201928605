import type { Race } from "../tasks/messages";
import { html } from "../views/dom";

function headline([wasm, js]: Race["laps"]): string {
  if (typeof wasm.seconds === "string" || typeof js.seconds === "string") return "Only JS can run here";
  const [winner, loser] = wasm.seconds <= js.seconds ? ["WASM", "JS"] : ["JS", "WASM"];
  const ratio = Math.max(js.seconds / wasm.seconds, wasm.seconds / js.seconds);
  return `${winner} is ${ratio.toFixed(1)} times as fast as ${loser} on this device`;
}

export function raceResult({ laps, flightSeconds, steps, gap }: Race): HTMLElement[] {
  const slowest = Math.max(...laps.map(({ seconds }) => (typeof seconds === "number" ? seconds : 0)));
  const lanes = laps.flatMap(({ backend, seconds }) => {
    const name = html("b", {}, backend.toUpperCase());
    if (typeof seconds === "string") return [name, html("span", {}, seconds)];
    const bar = html("i", { class: backend });
    bar.style.width = `${(100 * seconds) / slowest}%`;
    const figures = `${((1000 * seconds) / steps).toFixed(2)} ms a step, ${(flightSeconds / seconds).toFixed(0)} times real time`;
    return [name, html("span", {}, bar, figures)];
  });
  const agreement = gap === undefined ? "" : ` The two trajectories differ by at most ${gap.toExponential(0)} m.`;
  return [
    html("h2", {}, headline(laps)),
    html("div", { class: "lanes" }, ...lanes),
    html(
      "p",
      { class: "hint" },
      `The whole estimator, on the same ${flightSeconds}\u00a0s of simulated flight.${agreement}`,
    ),
  ];
}
