// When each anchor was within reach. On a large site most are silent most of the time, and that is no fault.
import { reachMetres } from "../../check/reach";
import { spread } from "../../geometry/statistics";
import { distance, type Vector3Like } from "../../geometry/vector";
import type { Health } from "../../sensing/types";
import type { LinkRecord, Span } from "./types";

const MOST_VISITS = 1200;

interface Visit {
  at: number;
  position: Vector3Like;
  answering: Set<string>;
}

export class Reach {
  private readonly visits: Visit[];
  private readonly metres: number;

  constructor(
    private readonly anchors: Record<string, Vector3Like>,
    steps: Omit<Visit, "answering">[],
    links: LinkRecord[],
  ) {
    this.visits = spread(steps, MOST_VISITS).map(({ at, position }) => {
      const isAnswering = ({ from, to, state }: Span): boolean =>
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

  wasEverNear(anchor: string): boolean {
    return this.visits.some((visit) => visit.answering.size > 0 && this.isNear(anchor, visit));
  }

  /** Without the parts of its silences in which its anchor was out of reach. */
  healthOf({ anchor, health }: LinkRecord): Span<Health>[] {
    return health.flatMap((span) => (span.state === "silent" ? this.partsInReach(anchor, span) : span));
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
