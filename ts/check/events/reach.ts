// When each anchor was within reach. On a large site most are silent most of the time, and that is no fault.
import { spread } from "../../geometry/statistics";
import { distance, type Vector3Like } from "../../geometry/vector";
import type { Health } from "../../sensors/contract/types";
import { reachMetres } from "../reach";
import type { Course } from "./charge";
import { unrelieved } from "./doors";
import { type Link, linkKey, linksOf } from "./radios";
import type { Span } from "./spans";

const MOST_VISITS = 400;

interface Visit {
  at: number;
  position: Vector3Like;
  answering: Set<string>;
}

export class Reach {
  /** Where the flight left them. One that was never found has no place. */
  readonly anchors: Record<string, Vector3Like>;
  private readonly visits: Visit[];
  private readonly metres: number;
  private readonly heard: Set<string>;

  constructor(private readonly course: Course) {
    const { history, status } = course;
    const anchors = (this.anchors = Object.fromEntries(
      Object.entries(status.layout).flatMap(([id, { position }]) => (position ? [[id, position] as const] : [])),
    ));
    this.heard = new Set(linksOf(status).map(({ anchor }) => anchor));
    const links = linksOf(status).map((link) => ({ anchor: link.anchor, health: history.healthOf(linkKey(link)) }));
    this.visits = spread(history.visits, MOST_VISITS).map(({ at, position }) => {
      const isAnswering = ({ from, to, state }: Span<Health>): boolean =>
        from <= at && at <= to && state !== "silent" && state !== "waiting";
      return {
        at,
        position,
        answering: new Set(links.filter(({ health }) => health.some(isAnswering)).map(({ anchor }) => anchor)),
      };
    });
    const distances = this.visits.map(({ position, answering }) =>
      [...answering].map((id) => distance(position, anchors[id])),
    );
    this.metres = reachMetres(distances, Object.keys(anchors).length);
  }

  /** For an anchor that no radio heard: whether the body came within its reach. */
  unheard(anchor: string): "in reach" | "out of reach" | undefined {
    if (this.heard.has(anchor)) return undefined;
    const wasNear = this.visits.some((visit) => visit.answering.size > 0 && this.isNear(anchor, visit));
    return wasNear ? "in reach" : "out of reach";
  }

  /** Without the parts of its silences in which its anchor was out of reach, or the body was under the sky. */
  healthOf(link: Link): Span<Health>[] {
    const health = this.course.history.healthOf(linkKey(link));
    return health.flatMap((span) =>
      span.state === "silent" ? unrelieved(this.course, link.radio, this.partsInReach(link.anchor, span)) : span,
    );
  }

  private isNear(anchor: string, { position }: Visit): boolean {
    return distance(position, this.anchors[anchor]) < this.metres;
  }

  private partsInReach(anchor: string, span: Span<Health>): Span<Health>[] {
    const parts: Span<Health>[] = [];
    let open: Span<Health> | undefined = { ...span };
    const during = this.visits.filter(({ at }) => at >= span.from && at <= span.to);
    for (const visit of during) {
      // While no anchor answers, the estimate may drift anywhere, and all stays as it was.
      if (visit.answering.size === 0) continue;
      if (this.isNear(anchor, visit)) open ??= { ...span, from: visit.at };
      else if (open) {
        if (visit !== during[0]) parts.push({ ...open, to: visit.at });
        open = undefined;
      }
    }
    return open ? [...parts, open] : parts;
  }
}
