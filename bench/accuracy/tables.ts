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
const read = (outcome: Outcome, key: Exclude<keyof Score, "misled">): number =>
  typeof outcome === "string" ? NaN : (outcome[key] ?? NaN);
const misledOf = (outcome: Outcome): number[] => (typeof outcome === "string" ? [NaN] : outcome.misled);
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
  const shares = [
    outcomes.map(([live]) => read(live, "tracking")),
    outcomes.map(([live]) => Math.max(...misledOf(live))),
  ];
  const rows = flights.map(({ name, best }, i) => [
    `\`${name}\``,
    ...modes.flatMap((mode, j) => [
      fixed(read(outcomes[i][j], "rmse"), 3),
      fixed(best[mode], 3),
      fixed(ratios[j][i], 2),
    ]),
    ...shares.map((each) => percent(each[i])),
    fixed(read(outcomes[i][0], "bound"), 2),
    fixed(read(outcomes[i][0], "rotationDeg"), 1),
  ]);
  const means = [
    "Mean",
    ...ratios.flatMap((each) => ["", "", fixed(geometricMean(each), 2)]),
    ...shares.map((each) => percent(mean(each))),
    "",
    "",
  ];
  const errors = ["Live, m", "Smoothed, m"].flatMap((title) => [title, "Best known", "Ratio"]);
  return {
    text: table(["Flight", ...errors, "Tracking", "Misled", "Bound, m", "Rotation, °"], [...rows, means]),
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

/** The figures that set the protection levels' width, and the values of each that are tried. */
const BOUND_FIGURES = [1, 1.5, 2].map((overconfidence) => ({ overconfidence }));
/** The most that any flight's axis may be misled, for those figures to be chosen. */
const MOST_MISLED = 0.03;

/** For each site: the narrowest levels that hold on all the others, and how they do on that one. */
export async function leaveSiteOut(flights: readonly ListedFlight[]): Promise<Result> {
  const outcomes = await runAll(
    flights,
    BOUND_FIGURES.map((figures) => ({ figures })),
  );
  const siteOf = ({ name }: ListedFlight): string => name.split("-")[0];
  const rows = [...new Set(flights.map(siteOf))].map((site) => {
    const [own, others] = [true, false].map((isOwn) =>
      outcomes.filter((_, i) => (siteOf(flights[i]) === site) === isOwn),
    );
    const widthOf = (runs: Outcome[][], j: number): number => geometricMean(runs.map((each) => read(each[j], "width")));
    const misledIn = (runs: Outcome[][], j: number): number[] => runs.flatMap((each) => misledOf(each[j]));
    const byWidth = [...BOUND_FIGURES.keys()].sort((a, b) => widthOf(others, a) - widthOf(others, b));
    const chosen = byWidth.find((j) => Math.max(...misledIn(others, j)) <= MOST_MISLED) ?? byWidth[byWidth.length - 1];
    const misled = misledIn(own, chosen);
    return [
      `\`${site}\``,
      ...Object.values(BOUND_FIGURES[chosen]),
      percent(mean(misled)),
      percent(Math.max(...misled)),
      fixed(widthOf(own, chosen), 1),
    ];
  });
  const names = Object.keys(BOUND_FIGURES[0]).map((name) => `\`${name}\``);
  return {
    text: table(["Site left out", ...names, "Misled", "At worst", "Bound over RMSE"], rows),
    misses: failures(
      flights,
      outcomes,
      BOUND_FIGURES.map((figures) => JSON.stringify(figures)),
    ),
  };
}
