// What the project aims for, judged on the figures of the other sections.
import type { Comparison } from "./ceres";
import type { ReleaseFigures } from "./release";
import { RELEASE } from "./release-build";
import { figure, type Report, table } from "./report";
import type { Growth } from "./whole-flight";

/** A section that was skipped has none of its own. */
interface Figures {
  ceres: { windows?: Comparison[] };
  release: ReleaseFigures;
  step: { ratio?: number; longOverShort?: number };
  whole: { smooth?: Growth; calibrate?: Growth };
  loading: { kilobytes?: number };
}

const TARGET_SECTIONS: (keyof Figures)[] = ["ceres", "release", "step", "whole", "loading"];

type Row = [measure: string, measured: number | undefined, bound: "at least" | "at most", target: number];

function rowsOf({ ceres: { windows }, release, step, whole, loading }: Figures): Row[] {
  const least = (key: keyof Comparison["ratios"]) => windows && Math.min(...windows.map(({ ratios }) => ratios[key]));
  const { meanStep, medianStep, easyRun, hardRun, worstStep } = release;
  const median = medianStep ? ` (the median step: ${figure(medianStep.timesFaster)})` : "";
  const growth = (name: string, own?: Growth): Row[] => [
    [`\`${name}\`: memory for a step, kB`, own?.kilobytesAStep, "at most", 10],
    [`\`${name}\`: time at ten times the length`, own?.longOverShort, "at most", 10],
  ];
  return [
    ["Ceres / WASM on `room`, whole solve", windows?.[0].ratios.whole, "at least", 10],
    ["Ceres / WASM on `room`, iterations alone", windows?.[0].ratios.iterationsAlone, "at least", 8],
    ["Ceres / WASM where it is least, whole solve", least("whole"), "at least", 10],
    ["Ceres / WASM where it is least, iterations alone", least("iterationsAlone"), "at least", 8],
    [`${RELEASE} / today, mean warm step on \`euroc-v1-02\`${median}`, meanStep?.timesFaster, "at least", 1.5],
    [`${RELEASE} / today, \`run\` on \`euroc-v1-01\``, easyRun?.timesFaster, "at least", 1.3],
    [`${RELEASE} / today, \`run\` on \`ntu-sbs-01\``, hardRun?.timesFaster, "at least", 2],
    [`Today / ${RELEASE}, worst step`, worstStep && 1 / worstStep.timesFaster, "at most", 0.25],
    ["A step with 100 states / one with 20", step.longOverShort, "at most", 2],
    ["JS / WASM, whole step", step.ratio, "at least", 3],
    ...growth("run --smooth", whole.smooth),
    ...growth("calibrate", whole.calibrate),
    ["The main entry point, gzipped, kB", loading.kilobytes, "at most", 120],
  ];
}

export function judgeTargets(figuresOf: (section: string) => Report["figures"]): Report {
  const figures = Object.fromEntries(TARGET_SECTIONS.map((name) => [name, figuresOf(name)])) as unknown as Figures;
  const targets = rowsOf(figures).map(([measure, measured, bound, target]) => {
    if (measured === undefined) return { measure, measured: null, bound, target, isMet: null };
    return { measure, measured, bound, target, isMet: bound === "at least" ? measured >= target : measured <= target };
  });
  const rows = targets.map(({ measure, measured, bound, target, isMet }) => [
    measure,
    measured === null ? "skipped" : figure(measured),
    `${bound} ${target}`,
    isMet === null ? "" : isMet ? "yes" : "**no**",
  ]);
  return { text: table(["Measure", "Measured", "Target", "Met"], rows), figures: { targets } };
}
