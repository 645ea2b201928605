import { type Change, rewrite } from "../calibrate/output/rewrite";
import { InputError } from "../errors";
import type { SiteFile } from "../flight/site";
import { mover } from "../node/calibrate";
import { refuseClashes } from "../node/clashes";
import { OutputFile } from "../node/output";
import { naming, openSite } from "../node/site";
import { plan } from "../plan/job";
import { anchorTable, errorTable, LOSS_HINT, sharesText } from "../plan/tables";
import type { PlanSummary } from "../plan/types";
import { planHtml } from "../viewer/report/html";
import { nameOf, reportingFailure } from "./failure";
import { aligned, print, printJson, warn } from "./terminal";

interface Options {
  area: number[];
  fly?: number[];
  place?: number;
  heights?: number[];
  out?: string;
  report?: string;
  json?: boolean;
}

function checkPlacing({ place, heights, out }: Options): void {
  if (place === undefined && (heights || out !== undefined))
    throw new InputError("--heights and --out go with --place. Say how many anchors to place, such as --place 8");
  if (place !== undefined && !heights)
    throw new InputError("--place needs --heights: the lowest and the highest that an anchor may hang, such as 0.5,6");
  if (out !== undefined && !/\.ya?ml$/i.test(out))
    throw new InputError(`--out ${out}: is to be a flight file. End the name in .yaml`);
}

/** The user's file with the new anchors. Those that a table or a survey gave are written out beside them. */
function withPlaced(
  { yaml, config, files, listsAnchors }: SiteFile,
  { anchors, placed }: PlanSummary,
  out: string,
): string {
  const changes: Change[] = placed.map((id) => ({ path: ["anchors", id], value: anchors[id] }));
  const all = { ...config.anchors, ...Object.fromEntries(placed.map((id) => [id, anchors[id]])) };
  return rewrite(yaml.text, listsAnchors ? changes : [{ path: ["anchors"], value: all }], mover(files[0], out));
}

async function planToFiles(path: string, options: Options): Promise<PlanSummary> {
  checkPlacing(options);
  const { area, fly, place: count, heights, out, report } = options;
  const site = await openSite(path, warn, true);
  refuseClashes(site.files, [out, report]);
  let [outFile, reportFile]: (OutputFile | undefined)[] = [];
  try {
    if (out !== undefined) outFile = new OutputFile(out);
    if (report !== undefined) reportFile = new OutputFile(report);
    const place = count && heights ? { count, heights } : undefined;
    const record = naming(site.files[0], () => plan(site.config, { area, fly, place }));
    if (out !== undefined) outFile?.write(withPlaced(site, record.summary, out));
    reportFile?.write(planHtml({ name: nameOf(path), ...record }));
    OutputFile.commitAll([outFile, reportFile]);
    return record.summary;
  } finally {
    outFile?.discard();
    reportFile?.discard();
  }
}

export async function planCommand(path: string, options: Options): Promise<void> {
  const { out, report, json } = options;
  const summary = await reportingFailure({ report, name: nameOf(path), others: [path, out] }, () =>
    planToFiles(path, options),
  );
  if (json) return printJson(summary);
  const written = [out, report].filter((file) => file !== undefined);
  const parts = [
    aligned(errorTable(summary)),
    sharesText(summary),
    `${LOSS_HINT}:\n${aligned(anchorTable(summary))}`,
    summary.advice.map((advice) => `advice: ${advice}`).join("\n"),
    written.length > 0 && `Wrote ${written.join(" and ")}`,
  ];
  print(parts.filter(Boolean).join("\n\n"));
}
