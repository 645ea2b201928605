// A layout's figures over a whole area.
import { InputError } from "../errors";
import { positionsOf, sigmaOf } from "../sensors/radio/places";
import type { Site } from "../simulation/site/site";
import type { Box } from "../simulation/world/types";
import { adviceOn } from "./advice";
import { chanceOf, mixtureFor, protectionOf, rmseOf, UNBOUNDED } from "./expected";
import { extentOf, gridOver } from "./grid";
import { type Anchor, Layout } from "./layout";
import { mirrorOf } from "./mirror";
import { RigModel } from "./rig";
import type { Extent, PerDirection, PlanRecord, PlanSummary } from "./types";

const CELLS = 800;
/** A mirror image counts from this chance on. */
const AMBIGUOUS = 0.01;

type Errors = PerDirection<number>;

const lengthOf = ({ horizontal, vertical }: Errors): number => Math.hypot(horizontal, vertical);
const shareOf = <Item>(items: readonly Item[], counts: (item: Item) => boolean): number =>
  items.filter(counts).length / items.length;
const isFound = ({ horizontal }: Errors): boolean => horizontal < Infinity;

const extentsOf = (errors: readonly Errors[]): PerDirection<Extent> => ({
  horizontal: extentOf(errors.map(({ horizontal }) => horizontal)),
  vertical: extentOf(errors.map(({ vertical }) => vertical)),
});

export function anchorsOf({ settings: { anchors } }: Site): Anchor[] {
  return Object.entries(positionsOf(anchors)).map(([id, position]) => ({ position, sigma: sigmaOf(anchors[id]) }));
}

export function planSite(site: Site, volume: Box, placed: string[] = []): Omit<PlanRecord, "name" | "obstacles"> {
  const anchors = positionsOf(site.settings.anchors);
  const ids = Object.keys(anchors);
  if (ids.length === 0) throw new InputError("anchors: is missing. Give each id its [x, y, z], or use --place");
  const { columns, rows, points, cells } = gridOver(volume, site.obstacles, CELLS);
  const layout = new Layout(new RigModel(site), anchorsOf(site), points);
  const mixture = mixtureFor(ids.length);
  const spots = points.map((point) => {
    const view = layout.viewFrom(point);
    const solution = layout.solve(view);
    const mirror = solution && mirrorOf(layout, view, solution);
    const losses = view.sights.map(({ anchor }, lost): [number, Errors] => {
      const rest = layout.solve(view, lost);
      return [anchor, rmseOf(rest, rest && mirrorOf(layout, view, rest, lost))];
    });
    const levels = solution ? protectionOf(mixture, layout, view, solution, mirror) : UNBOUNDED;
    return { rmse: rmseOf(solution, mirror), levels, chance: chanceOf(mirror), losses: new Map(losses) };
  });

  const without = ids.map((anchor, index) => {
    const errors = spots.map(({ rmse, losses }) => losses.get(index) ?? rmse);
    const found = errors.filter(isFound);
    const meanSquare = found.reduce((sum, one) => sum + lengthOf(one) ** 2, 0) / Math.max(1, found.length);
    return { meanSquare, figures: { anchor, ...extentsOf(errors), covered: shareOf(errors, isFound) } };
  });
  without.sort((a, b) => a.figures.covered - b.figures.covered || b.meanSquare - a.meanSquare);
  const limit = site.settings.alertLimit;
  const summary: PlanSummary = {
    ...extentsOf(spots.map(({ rmse }) => rmse)),
    anchors,
    placed,
    protection: extentsOf(spots.map(({ levels }) => levels)),
    covered: shareOf(spots, ({ rmse }) => isFound(rmse)),
    valid: shareOf(spots, ({ levels }) => levels.horizontal <= limit.horizontal && levels.vertical <= limit.vertical),
    ambiguous: shareOf(spots, ({ chance }) => chance >= AMBIGUOUS),
    without: without.map(({ figures }) => figures),
    noise: site.isCalibrated ? "calibration" : "real radios",
    advice: [],
  };
  summary.advice = adviceOn(summary, layout.rig);

  const mapOf = (figure: (spot: (typeof spots)[number]) => number): (number | null)[] => {
    const worst = Array<number>(columns * rows).fill(-1);
    spots.forEach(
      (spot, i) => (worst[cells[i]] = Math.max(worst[cells[i]], isFound(spot.rmse) ? figure(spot) : Infinity)),
    );
    return worst.map((value) => (value < Infinity ? +value.toPrecision(3) : null));
  };
  const maps = {
    horizontal: mapOf(({ rmse }) => rmse.horizontal),
    vertical: mapOf(({ rmse }) => rmse.vertical),
    horizontalLevel: mapOf(({ levels }) => levels.horizontal),
    verticalLevel: mapOf(({ levels }) => levels.vertical),
    mirror: mapOf(({ chance }) => +chance.toFixed(4)),
    loss: mapOf(({ rmse, losses }) => Math.max(...[rmse, ...losses.values()].map(lengthOf))),
  };
  return { summary, volume, columns, rows, maps };
}
