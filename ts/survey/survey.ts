import { InputError } from "../errors";
import type { Vector3 } from "../geometry/vector";
import { MAX_ANCHORS } from "../sensors/radio/settings";
import { gatherLinks } from "./links";
import { MAX_MISFIT_METRES, MIN_WIDTH_RATIO, placeAnchors } from "./place";
import { refine, residualOf } from "./refine";
import type { Survey, SurveyOptions, SurveyReading } from "./types";

export function checkSurveyOptions({ anchors, height = 0 }: SurveyOptions): { ids: string[]; heights: number[] } {
  if (!Array.isArray(anchors) || anchors.length < 3 || anchors.length > MAX_ANCHORS) {
    throw new InputError(`anchors: a survey needs a list of 3 to ${MAX_ANCHORS} ids, such as 100, 101, 102.`);
  }
  const ids = anchors.map(String);
  const repeated = ids.find((id, index) => ids.indexOf(id) < index);
  if (repeated !== undefined) throw new InputError(`anchors: ${repeated} is named twice. Name each anchor once.`);
  const heights = Array.isArray(height) ? height : ids.map(() => height);
  if (heights.length !== ids.length || !heights.every(Number.isFinite)) {
    throw new InputError(`height: give one number of metres for all anchors, or one for each of the ${ids.length}.`);
  }
  return { ids, heights };
}

/** Puts the first anchor at the origin, the second on +x and the third on the -y side. */
function intoSurveyFrame(points: Vector3[], ids: string[]): Vector3[] {
  const shifted = points.map(([x, y, z]) => [x - points[0][0], y - points[0][1], z]);
  const baseline = Math.hypot(shifted[1][0], shifted[1][1]);
  const [cos, sin] = [shifted[1][0] / baseline, shifted[1][1] / baseline];
  const turned = shifted.map(([x, y, z]): Vector3 => [cos * x + sin * y, cos * y - sin * x, z]);
  const [thirdX, thirdY] = turned[2];
  const longest = Math.max(baseline, Math.hypot(thirdX, thirdY), Math.hypot(thirdX - baseline, thirdY));
  if (!(Math.abs(thirdY) * baseline >= MIN_WIDTH_RATIO * longest ** 2)) {
    throw new InputError(
      `Anchors ${ids.slice(0, 3).join(", ")} are collinear seen from above, so they cannot fix the frame. ` +
        "List three that form a wide triangle first.",
    );
  }
  const side = -Math.sign(thirdY);
  return turned.map(([x, y, z], index) => [index === 0 ? 0 : x, index < 2 ? 0 : side * y, z]);
}

/** Finds the anchors' positions from ranges between them. Throws an `InputError` where those do not fix a layout. */
export function surveyAnchors(readings: Iterable<SurveyReading>, options: SurveyOptions): Survey {
  const { ids, heights } = checkSurveyOptions(options);
  const { links, ignored } = gatherLinks(readings, ids);
  const unheard = ids.find((_, index) => !links.some(({ from, to }) => from === index || to === index));
  if (unheard !== undefined) {
    throw new InputError(`No range joins anchor ${unheard} to another of ${ids.join(", ")}. Check the ids.`);
  }

  const points = refine(placeAnchors(links, ids, heights), links);
  const fitted = links.map((link) => ({
    ...link,
    from: ids[link.from],
    to: ids[link.to],
    residual: residualOf(link, points),
  }));
  const worst = fitted.reduce((a, b) => (Math.abs(b.residual) > Math.abs(a.residual) ? b : a));
  if (Math.abs(worst.residual) > MAX_MISFIT_METRES) {
    throw new InputError(
      `Impossible distances: the best layout misses the range between anchors ${worst.from} and ${worst.to} by ` +
        `${Math.abs(worst.residual).toFixed(2)} m. Check the ids, the heights and each link's line of sight.`,
    );
  }
  return {
    anchors: Object.fromEntries(intoSurveyFrame(points, ids).map((point, index) => [ids[index], point])),
    links: fitted,
    residualRms: Math.sqrt(fitted.reduce((sum, { residual }) => sum + residual ** 2, 0) / fitted.length),
    ignored,
  };
}
