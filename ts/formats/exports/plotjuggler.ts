// PlotJuggler's CSV: every topic in one table, with each column named by its whole path.
import { isComment, isEmpty, splitCells } from "../table/cells";
import { columnOf, matches, type Column } from "../table/columns";
import { TIME_NAMES } from "../table/time";
import { chosen, columnsNamed, limitColumns, renamed, type Dialect, type Request } from "./sheet";

const MAX_TOPIC_DEPTH = 8;

export const isPlotJuggler = (head: string[]): boolean => /^"?__time"?,/.test(head[0] ?? "");

const pathOf = ({ label }: Column): string => `/${label}`;

/** The header does not mark where a topic's name ends, so it is the path under which the most wanted names are. */
function topicOf(request: Request, columns: Column[]): string {
  const given = Object.values(request.fields ?? {}).flatMap((field) =>
    typeof field === "object" ? Object.values(field as object) : [field],
  );
  const named = columns.filter((column) =>
    [column.index + 1, column.label, pathOf(column)].some((field) => given.includes(field)),
  );
  const wanted = request.names.filter((name) => !TIME_NAMES.includes(name));
  const scores = new Map<string, number>();
  for (const column of columns) {
    const parts = column.label.split("/");
    for (let depth = 1; depth < Math.min(parts.length, MAX_TOPIC_DEPTH); depth++) {
      const field = columnOf(parts.slice(depth).join("/"), 0);
      const isWanted = named.length > 0 ? named.includes(column) : wanted.some((name) => matches(field, name));
      const topic = `/${parts.slice(0, depth).join("/")}`;
      const stamp = /^headerstamp(secs?)?$/.test(field.key) ? 0.5 : 0;
      scores.set(topic, (scores.get(topic) ?? 0) + Number(isWanted) + stamp);
    }
  }
  if (typeof request.topic === "string" && scores.has(request.topic)) return request.topic;
  const best = [...scores.values()].reduce((a, b) => Math.max(a, b), 1);
  const topics = [...scores.keys()].filter((topic) => scores.get(topic) === best);
  // Of paths within each other, a named field is surely under the longest, and whole names under the shortest.
  const isWithin = (inner: string, outer: string): boolean => inner.startsWith(`${outer}/`);
  const isBeaten = (topic: string): boolean =>
    topics.some((other) => (named.length > 0 ? isWithin(other, topic) : isWithin(topic, other)));
  const candidates = topics.length > 0 ? topics.filter((topic) => !isBeaten(topic)) : [...scores.keys()];
  return chosen(request, candidates, "topic");
}

export const plotJuggler: Dialect = (request) => {
  const [header] = request.head;
  if (!isPlotJuggler(request.head)) return undefined;
  const labels = splitCells(header, ",") ?? [];
  limitColumns(request, labels);
  const [time, ...others] = columnsNamed(labels);
  if (!others.some(({ label }) => label.includes("/"))) return undefined;
  const prefix = `${topicOf(request, others)}/`;
  const own = others.filter((column) => pathOf(column).startsWith(prefix));
  const nameOf = (column: Column): string => (own.includes(column) ? pathOf(column).slice(prefix.length) : "");
  return {
    columns: [time, ...others.map((column) => ({ ...renamed(column, nameOf(column)), label: pathOf(column) }))],
    reader: (lose) => (line) => {
      if (line === header || isEmpty(line) || isComment(line)) return [];
      const cells = splitCells(line, ",") ?? [];
      if (own.some(({ index }) => cells[index])) return [cells];
      if (cells.length <= own[0].index) lose("is cut short or garbled, and is left out");
      return [];
    },
  };
};
