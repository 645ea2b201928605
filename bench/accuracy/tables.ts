import { TUNING } from "../../ts/config/tuning";
import { table } from "../speed/report";
import type { ListedFlight } from "./flights";
import { runAll } from "./pool";
import type { FigureName, Outcome, Variant } from "./run";
import type { Score } from "./score";

/** Markdown, and each thing that makes the run a failure. */
export interface Result {
  text: string;
  misses: string[];
}

const FACTORS = [0.5, 2];

const mean = (values: number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;
const geometricMean = (values: number[]): number => Math.exp(mean(values.map(Math.log)));
/** NaN for a run that failed, so that no mean hides it. */
const read = (outcome: Outcome, key: keyof Score): number =>
  typeof outcome === "string" ? NaN : (outcome[key] ?? NaN);
const fixed = (value: number, digits: number, unit = ""): string =>
  Number.isNaN(value) ? "" : value.toFixed(digits) + unit;
const percent = (share: number): string => fixed(100 * share, 1, " %");
const change = (factor: number): string => (factor >= 1 ? "+" : "") + percent(factor - 1);

function failures(flights: readonly ListedFlight[], outcomes: Outcome[][], labels: string[]): string[] {
  return flights.flatMap(({ name }, i) =>
    outcomes[i].flatMap((outcome, j) => (typeof outcome === "string" ? `${name}, ${labels[j]}: ${outcome}` : [])),
  );
}

/** Each flight beside the best known figures. The ratios' means are geometric. */
export async function accuracy(flights: readonly ListedFlight[]): Promise<Result> {
  const outcomes = await runAll(flights, [{}, { smooth: true }]);
  const modes = ["live", "smooth"] as const;
  const ratios = modes.map((mode, j) => flights.map(({ best }, i) => read(outcomes[i][j], "rmse") / best[mode]));
  const shares = (["tracking", "wrong"] as const).map((key) => outcomes.map(([live]) => read(live, key)));
  const rows = flights.map(({ name, best }, i) => [
    `\`${name}\``,
    ...modes.flatMap((mode, j) => [
      fixed(read(outcomes[i][j], "rmse"), 3),
      fixed(best[mode], 3),
      fixed(ratios[j][i], 2),
    ]),
    ...shares.map((each) => percent(each[i])),
    fixed(read(outcomes[i][0], "rotationDeg"), 1),
  ]);
  const means = [
    "Mean",
    ...ratios.flatMap((each) => ["", "", fixed(geometricMean(each), 2)]),
    ...shares.map((each) => percent(mean(each))),
    "",
  ];
  const errors = ["Live, m", "Smoothed, m"].flatMap((title) => [title, "Best known", "Ratio"]);
  return {
    text: table(["Flight", ...errors, "Tracking", "Wrong", "Rotation, °"], [...rows, means]),
    misses: failures(flights, outcomes, ["live", "smoothed"]),
  };
}

/** Holds the live rotation errors to their limits. A flight whose truth has no attitude need only run. */
export async function rotation(all: readonly ListedFlight[]): Promise<Result> {
  const flights = all.filter(({ target }) => target);
  const outcomes = await runAll(flights, [{}]);
  const misses = flights.length > 0 ? failures(flights, outcomes, ["live"]) : ["No flight is in a targets.json"];
  const rows = flights.map(({ name, target }, i) => {
    const [degrees, limit] = [read(outcomes[i][0], "rotationDeg"), target?.rotationDeg];
    if (limit !== undefined && !(degrees <= limit))
      misses.push(`${name}: the rotation error is ${fixed(degrees, 2, "°") || "unknown"}, and may be ${limit}°`);
    return [`\`${name}\``, fixed(degrees, 2), limit ?? ""];
  });
  return { text: table(["Flight", "Rotation, °", "Limit"], rows), misses };
}

/** How the geometric mean of the live ratios changes as each figure is halved and doubled. */
export async function sensitivity(flights: readonly ListedFlight[], names: readonly FigureName[]): Promise<Result> {
  const changes = names.flatMap((name) => FACTORS.map((factor) => ({ name, factor })));
  const variants = changes.map(({ name, factor }): Variant => ({ figures: { [name]: factor * TUNING[name] } }));
  const outcomes = await runAll(flights, [{}, ...variants]);
  const meanRatio = (variant: number): number =>
    geometricMean(flights.map(({ best }, i) => read(outcomes[i][variant], "rmse") / best.live));
  const cells = changes.map((_, j) => change(meanRatio(j + 1) / meanRatio(0)) || "fails");
  const rows = names.map((name) => [`\`${name}\``, ...cells.splice(0, FACTORS.length)]);
  const usual = `With no change the mean ratio is ${fixed(meanRatio(0), 3) || "unknown"}.`;
  return {
    text: `${usual}\n\n${table(["Figure", "Halved", "Doubled"], rows)}`,
    misses: failures(flights, outcomes, ["live", ...changes.map(({ name, factor }) => `${name} × ${factor}`)]),
  };
}
