// The kinds of file that are read through a sheet.
import { InputError } from "../../errors";
import type { Layout } from "../table/layout";
import { groupedTable, ungrouped } from "./groups";
import { kitti, ros2Echo, vinsLoop } from "./headerless";
import { namesInstances } from "./instances";
import { isMissionPlanner, missionPlanner } from "./mission-planner";
import { isMotive, isVicon, motive, vicon } from "./mocap";
import { isPlotJuggler, plotJuggler } from "./plotjuggler";
import { isQualisys, qualisys } from "./qualisys";
import { dwm1001, labelledRanges, serialMonitor, trek1000 } from "./radio-text";
import { rtklib } from "./rtklib";
import { type Dialect, type Request, sheetLayout } from "./sheet";

const GENERAL: Dialect[] = [plotJuggler, missionPlanner, ros2Echo];
const DIALECTS = {
  poses: [...GENERAL, motive, vicon, qualisys, vinsLoop, kitti],
  ranges: [...GENERAL, dwm1001, trek1000, labelledRanges, serialMonitor, groupedTable],
  gnss: [rtklib, ...GENERAL],
  other: GENERAL,
};
export type Content = keyof typeof DIALECTS;

/** Whether the file holds several topics, bodies or types of line, of which `topic` chooses one. */
export const hasTopics = (head: string[]): boolean =>
  [isPlotJuggler, isMissionPlanner, isMotive, isVicon, isQualisys].some((is) => is(head)) ||
  head.some((line) => /\bTime[UM]S\b/i.test(line) || namesInstances(line));

/** Undefined for a plain table. */
export async function exportLayout(request: Request, content: Content): Promise<Layout | undefined> {
  const { source, key } = request;
  for (const dialect of DIALECTS[content]) {
    const sheet = await dialect(request);
    if (!sheet) continue;
    const layout = await sheetLayout(source, content === "ranges" ? ungrouped(sheet) : sheet);
    if (layout) return layout;
    throw new InputError(`${source.name}: has no rows for ${key ?? "a trajectory"}. Check that they were logged`);
  }
  return undefined;
}
