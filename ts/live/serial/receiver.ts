// A satellite receiver on a serial port, as a source of fixes on the board's clock.
import { InputError } from "../../errors";
import type { Setup } from "../../flight/setup";
import { altitudeChooser } from "../../formats/gnss/fix";
import type { Epoch } from "../../formats/gnss/nmea";
import { NEEDED, type Protocol, Scanner } from "../../formats/gnss/scanner";
import { UptimeClock } from "../radios/uptime";
import type { Clock, Inlet, Link } from "../types";
import { type SerialAddress, serialAddress } from "./address";
import { SerialPort } from "./port";

/** As receivers come from their makers. One on USB takes any. */
const BAUDS: Record<Protocol, number> = { nmea: 9600, ubx: 38_400 };
/** Time enough for a receiver to start, s. */
const FIRST_EPOCH_SECONDS = 5;

export interface ReceiverPlan {
  address: SerialAddress;
  protocol: Protocol;
  /** Set once it is found to know no geoid. */
  isOverSea?: boolean;
}

/** Undefined for another kind of input. */
export function planReceiver(input: string, { name, keys }: Setup): ReceiverPlan | undefined {
  const address = /[?&]gnss\b/.test(input) ? serialAddress("--input", input, ["gnss"]) : undefined;
  if (!address) return undefined;
  const protocol = address.keys.gnss?.toLowerCase();
  if (protocol !== "nmea" && protocol !== "ubx") throw new InputError(`${address.name}: give gnss=nmea or gnss=ubx`);
  if (!keys.gnss) throw new InputError(`${name}: gnss: is missing, and ${address.name} needs it. Add "gnss: {}"`);
  return { address, protocol };
}

export class Receiver implements Link {
  private readonly port: SerialPort;
  private readonly altitudeOf: ReturnType<typeof altitudeChooser>;
  private scanner: Scanner | undefined;
  private stamps = new UptimeClock();
  /** Of an opening that has given no epoch yet. */
  private opening: { at: number; hasBytes: boolean } | undefined;

  constructor(
    private readonly plan: ReceiverPlan,
    private readonly inlet: Inlet,
    private readonly clock: Clock,
  ) {
    const warn = (message: string): void => inlet.warn(message);
    this.altitudeOf = altitudeChooser(plan.address.path, (message) => {
      plan.isOverSea = true;
      warn(message);
    });
    this.port = new SerialPort(plan.address, BAUDS[plan.protocol], {
      bytes: (bytes) => {
        if (this.opening) this.opening.hasBytes = true;
        this.scanner?.push(bytes.toString("latin1"), clock.steady());
      },
      state: (isOpen) => this.takeState(isOpen),
      warn,
    });
  }

  async start(): Promise<this> {
    await this.port.start();
    return this;
  }

  tick(): void {
    if (!this.opening || this.clock.steady() - this.opening.at < FIRST_EPOCH_SECONDS) return;
    const { address, protocol } = this.plan;
    const fault = this.opening.hasBytes ? `no ${NEEDED[protocol]}` : "nothing";
    this.inlet.warn(
      `${address.name}: the receiver sends ${fault}. Check that it runs at ${this.port.baud} baud, ` +
        `and that ${NEEDED[protocol]} is turned on for this port`,
    );
    this.opening = undefined;
  }

  close(): void {
    this.port.close();
  }

  private takeState(isOpen: boolean): void {
    const { plan, inlet, altitudeOf } = this;
    inlet.connect(plan.address.path, isOpen);
    [this.scanner, this.opening, this.stamps] = [undefined, undefined, new UptimeClock()];
    if (!isOpen) return;
    this.opening = { at: this.clock.steady(), hasBytes: false };
    const listener = {
      epoch: (epoch: Epoch) => this.take(epoch),
      damage: () => inlet.drop("bad GNSS checksum", `${plan.address.path}: a message is damaged. Check the cable`),
    };
    this.scanner = new Scanner(plan.protocol, listener, { altitudeOf, isLive: true });
  }

  /** The board's clock may not be set, so the receiver's gives only the spacing. */
  private take({ time, arrival, fix }: Epoch): void {
    const { clock, stamps } = this;
    this.opening = undefined;
    const steady = (Number.isNaN(time) ? undefined : stamps.place(Math.round(1e3 * time), arrival)) ?? arrival;
    this.inlet.accept({ type: "gnss", time: clock.board() - (clock.steady() - steady), ...fix }, "arrival");
  }
}
