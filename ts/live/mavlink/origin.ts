// Gives the autopilot an origin, and reads back the one that it holds. Its altitudes are over sea level.
import { isFixIn3d } from "../../formats/gnss/fix";
import type { Geodetic } from "../../geometry/geodesy";
import type { Inlet } from "../types";
import type { Frame } from "./frames";
import {
  COMMAND_ACK,
  COMMAND_INT,
  COMMAND_LONG,
  decode,
  encode,
  GPS_GLOBAL_ORIGIN,
  GPS_RAW_INT,
  type Message,
  SET_GPS_GLOBAL_ORIGIN,
} from "./messages";

const [REQUEST_MESSAGE, DO_SET_GLOBAL_ORIGIN] = [512, 611];
const [RESULT_ACCEPTED, FRAME_GLOBAL] = [0, 0];
const UNITS_A_DEGREE = 1e7;
/** How long an answer may take, and how long an origin may take to change, s. */
const [ANSWER_SECONDS, CHANGE_SECONDS] = [0.5, 1];
/** An autopilot that restarts forgets its origin. So that is read this often, and is gone after this long, s. */
const [POLL_SECONDS, STALE_SECONDS] = [3, 10];
/** ArduPilot keeps whole centimetres. */
const SAME_MILLIMETRES = 20;

/** In 1e-7 degrees, and mm over sea level. */
type WireOrigin = Record<keyof Geodetic, number>;

export interface Peer {
  targetSystem: number;
  targetComponent: number;
  isArmed: boolean;
}

export interface OriginOptions {
  send(message: Message, payload: Buffer): void;
  /** Sea level's height over the ellipsoid by a model, m. */
  geoidAt(latitude: number, longitude: number): number;
  /** Whether the estimate's altitude is over sea level already, as another receiver knows no geoid. */
  isOverSea?(): boolean;
  /** Those of the autopilot's receiver. */
  areFixesFused(): boolean;
}

const areSame = (a: WireOrigin, b: WireOrigin): boolean =>
  Math.hypot(a.latitude - b.latitude, a.longitude - b.longitude) < 2 &&
  Math.abs(a.altitude - b.altitude) < SAME_MILLIMETRES;

export class OriginExchange {
  private step: "idle" | "asked" | "commanded" | "offered" | "settled" = "idle";
  private steppedAt = NaN;
  private hasSettled = false;
  private hasWarned = false;
  private offered: WireOrigin | undefined;
  private held: (WireOrigin & { heardAt: number }) | undefined;
  /** Of the command. */
  private result: number | undefined;
  /** As the autopilot's receiver has it, and as it is in use, m. */
  private statedGeoid: number | undefined;
  private geoid = NaN;

  constructor(
    private readonly inlet: Inlet,
    private readonly options: OriginOptions,
  ) {}

  /** What poses are to be sent from, over the ellipsoid. One that holds no origin has been offered this one. */
  get zero(): Geodetic | undefined {
    const origin = this.hasSettled ? (this.held ?? this.offered) : undefined;
    if (!origin) return undefined;
    const [latitude, longitude] = [origin.latitude / UNITS_A_DEGREE, origin.longitude / UNITS_A_DEGREE];
    return { latitude, longitude, altitude: origin.altitude / 1000 + this.geoid };
  }

  restart(): void {
    [this.step, this.hasSettled, this.held] = ["idle", false, undefined];
  }

  take({ message, payload }: Frame, now: number): void {
    if (message === COMMAND_ACK) {
      const { command, result } = decode(COMMAND_ACK, payload);
      if (command === DO_SET_GLOBAL_ORIGIN) this.result = result;
    } else if (message === GPS_GLOBAL_ORIGIN) {
      const origin = decode(GPS_GLOBAL_ORIGIN, payload);
      if (origin.latitude !== 0 || origin.longitude !== 0) this.held = { ...origin, heardAt: now };
    } else if (message === GPS_RAW_INT) {
      const { fixType, seaLevelMm, ellipsoidMm } = decode(GPS_RAW_INT, payload);
      if (!isFixIn3d(fixType)) return;
      if (ellipsoidMm !== 0) this.statedGeoid = (ellipsoidMm - seaLevelMm) / 1000;
      // From a receiver that knows no geoid, the estimate's altitude is over sea level already.
      else if (this.options.areFixesFused()) this.statedGeoid ??= 0;
    }
  }

  tick(wanted: Geodetic, peer: Peer, now: number): void {
    const next = this.advance(wanted, peer, now);
    if (next) [this.step, this.steppedAt] = [next, now];
    this.hasSettled ||= next === "settled";
  }

  private advance(wanted: Geodetic, peer: Peer, now: number): OriginExchange["step"] | undefined {
    const { held, offered, result } = this;
    const waited = now - this.steppedAt;
    switch (this.step) {
      case "idle":
        this.request(peer, GPS_RAW_INT, GPS_GLOBAL_ORIGIN);
        return "asked";
      case "asked":
        if (waited < ANSWER_SECONDS) return undefined;
        this.geoid = this.options.isOverSea?.()
          ? 0
          : (this.statedGeoid ?? this.options.geoidAt(wanted.latitude, wanted.longitude));
        // PX4 would take a new origin in flight.
        if (peer.isArmed && held) return "settled";
        this.command(wanted, peer);
        return "commanded";
      case "commanded":
        if (result === undefined && waited < ANSWER_SECONDS) return undefined;
        if (offered && result !== RESULT_ACCEPTED)
          this.options.send(SET_GPS_GLOBAL_ORIGIN, encode(SET_GPS_GLOBAL_ORIGIN, { ...offered, ...peer }));
        this.request(peer, GPS_GLOBAL_ORIGIN);
        return "offered";
      case "offered":
        if (held && offered && areSame(held, offered)) return "settled";
        if (waited < CHANGE_SECONDS) return undefined;
        this.warnOfOther();
        return "settled";
      case "settled":
        // ArduPilot takes none until its filter has started.
        if (!peer.isArmed && !held && result !== RESULT_ACCEPTED) return "idle";
        if (!peer.isArmed && held && now - held.heardAt > STALE_SECONDS) return void this.restart();
        if (waited < POLL_SECONDS) return undefined;
        this.request(peer, GPS_GLOBAL_ORIGIN);
        return "settled";
    }
  }

  private request(peer: Peer, ...messages: Message[]): void {
    for (const { id } of messages) {
      const fields = { parameters: [id, 0, 0, 0, 0, 0, 0], command: REQUEST_MESSAGE, confirmation: 0, ...peer };
      this.options.send(COMMAND_LONG, encode(COMMAND_LONG, fields));
    }
  }

  private command(wanted: Geodetic, peer: Peer): void {
    const [x, y] = [wanted.latitude, wanted.longitude].map((degrees) => Math.round(degrees * UNITS_A_DEGREE));
    const metres = wanted.altitude - this.geoid;
    [this.offered, this.result] = [{ latitude: x, longitude: y, altitude: Math.round(1000 * metres) }, undefined];
    const place = { parameters: [0, 0, 0, 0], x, y, z: [metres], frame: FRAME_GLOBAL };
    this.options.send(
      COMMAND_INT,
      encode(COMMAND_INT, { ...place, command: DO_SET_GLOBAL_ORIGIN, current: 0, autocontinue: 0, ...peer }),
    );
  }

  private warnOfOther(): void {
    const { held } = this;
    if (this.hasWarned || (!held && this.result === RESULT_ACCEPTED)) return;
    this.hasWarned = true;
    this.inlet.warn(
      held
        ? `the autopilot keeps its own origin, at ${held.latitude / UNITS_A_DEGREE}, ${held.longitude / UNITS_A_DEGREE} and ` +
            `${held.altitude / 1000} m over sea level, so poses are sent from there. Restart it to give it this one`
        : "the autopilot has not confirmed the origin, which is offered again while it is disarmed. Fly no mission until it has one",
    );
  }
}
