// Where a pose lies in the autopilot's local frame: the world's own axes until the origin is known, and then true north,
// from the origin that the autopilot holds. An armed vehicle's frame is never turned or refined under it.
import type { Estimate, Status } from "../../estimator/types";
import { type Geodetic, Georeference } from "../../geometry/geodesy";
import { distance, norm, subtract, type Vector3 } from "../../geometry/vector";
import type { Inlet, Motion } from "../types";
import type { Frame } from "./frames";
import { OriginExchange, type OriginOptions, type Peer } from "./origin";

/** A learned origin is taken up anew once it has moved the vehicle by this much: m and rad. */
const [REFINED_METRES, REFINED_RADIANS] = [0.5, 0.02];
/** Beyond this, a float32 is coarser than a centimetre, m. */
const FARTHEST_METRES = 100_000;
const UNANSWERED = "the autopilot's origin is not known. Check that the link carries its messages too";

export interface Placed {
  tiedTo: "odometry" | "world" | "earth";
  /** East, north and up. */
  position: Vector3;
  /** From east to the world's x, rad. */
  rotation: number;
  /** How often the frame has changed. */
  jumps: number;
}

const areEqual = (a: Geodetic, b: Geodetic): boolean =>
  a.latitude === b.latitude && a.longitude === b.longitude && a.altitude === b.altitude;

function hasMoved(from: Georeference, to: Georeference, position: Vector3): boolean {
  const turn = to.origin.rotation - from.origin.rotation;
  const shift = distance(from.toWorld(to.toGeodetic(position)), position);
  return shift > REFINED_METRES || Math.cos(turn) < Math.cos(REFINED_RADIANS);
}

export class Datum {
  private readonly exchange: OriginExchange;
  private newest: Georeference | undefined;
  /** The world and the autopilot's frame, as they are in use. */
  private tie: { world: Georeference; local: Georeference } | undefined;
  /** As last heard. Until then it may be. */
  private isArmed = true;
  /** Whether the autopilot has been steering by the world's own axes. */
  private isOnWorldAxes = false;
  private hasDeferred = false;
  private jumps = 0;

  /** `zero` is the point of the world that is to be the autopilot's origin. */
  constructor(
    private readonly zero: Vector3,
    private readonly inlet: Inlet,
    options: OriginOptions,
  ) {
    this.exchange = new OriginExchange(inlet, options);
  }

  note({ origin, frame }: Status): void {
    if (origin && frame === "world") this.newest = new Georeference(origin);
  }

  noteArmed(isArmed: boolean): void {
    this.isArmed = isArmed;
  }

  /** For an autopilot that may have restarted. One that is armed has not. */
  doubt(): void {
    if (!this.isArmed) this.exchange.restart();
  }

  noteSent({ tiedTo }: Placed): void {
    this.isOnWorldAxes = tiedTo === "world";
  }

  take(frame: Frame, now: number): void {
    this.exchange.take(frame, now);
  }

  tick(target: Omit<Peer, "isArmed">, now: number): void {
    const { newest, isArmed } = this;
    if (!newest) return;
    if (isArmed && this.isOnWorldAxes) return this.defer();
    if (this.isOnWorldAxes) this.jumps++;
    this.isOnWorldAxes = false;
    this.exchange.tick(newest.toGeodetic(this.zero), { ...target, isArmed }, now);
  }

  /** Or why there is no place for it. */
  place({ estimate, isLocal }: Motion): Placed | string {
    const { jumps } = this;
    // An odometry's frame knows nothing of north, or of the world's origin.
    if (isLocal) return { tiedTo: "odometry", position: estimate.position, rotation: 0, jumps };
    if (!estimate.geodetic || this.isOnWorldAxes)
      return { tiedTo: "world", position: subtract(estimate.position, this.zero), rotation: 0, jumps };
    const refusal = this.retie(estimate);
    if (!this.tie || (refusal && !this.isArmed)) return refusal ?? UNANSWERED;
    const { world, local } = this.tie;
    const here = world.toGeodetic(estimate.position);
    const [[east, north], [x, y]] = [local.toWorld(here), world.vectorToLocal([1, 0, 0], here)];
    // An autopilot's Earth is flat: its down is a loss of altitude.
    const position: Vector3 = [east, north, here.altitude - local.origin.altitude];
    return { tiedTo: "earth", position, rotation: Math.atan2(y, x), jumps: this.jumps };
  }

  private retie({ position }: Estimate): string | undefined {
    const { newest, tie } = this;
    const { zero } = this.exchange;
    if (!zero || !newest) return UNANSWERED;
    const world = tie && (this.isArmed || !hasMoved(tie.world, newest, position)) ? tie.world : newest;
    if (world === tie?.world && areEqual(zero, tie.local.origin)) return undefined;
    const local = new Georeference({ ...zero, rotation: 0 });
    const metres = norm(local.toWorld(world.toGeodetic(position)));
    if (!(metres < FARTHEST_METRES))
      return `the autopilot keeps an origin that is ${(metres / 1000).toFixed(0)} km away. Check origin, and restart the autopilot`;
    if (tie) this.jumps++;
    this.tie = { world, local };
    return undefined;
  }

  private defer(): void {
    if (!this.hasDeferred)
      this.inlet.warn(
        "the origin is known now, and goes to the autopilot once that is disarmed. Run calibrate, to have it from the start",
      );
    this.hasDeferred = true;
  }
}
