// A radio on a serial port, as a source of range samples on the board's clock.
import { knownAs, type Rig } from "../../formats/links";
import { BITS_PER_BYTE, SerialPort } from "../serial/port";
import type { Clock, Inlet, Link } from "../types";
import type { Driver, Reading } from "./driver";
import type { RadioPlan } from "./plan";

/** Time enough for a radio to start, s. */
const FIRST_RANGE_SECONDS = 5;

export class Radio implements Link {
  private readonly port: SerialPort;
  private driver: Driver | undefined;
  /** Of an opening that has given no range yet. */
  private opening: { at: number; hasBytes: boolean } | undefined;

  constructor(
    private readonly plan: RadioPlan,
    private readonly rig: Rig,
    private readonly inlet: Inlet,
    private readonly clock: Clock,
    /** Which radio is which antenna. All of them share it. */
    private readonly owners: Map<string, Radio>,
  ) {
    this.port = new SerialPort(plan.address, plan.make.baud, {
      bytes: (bytes) => {
        if (this.opening) this.opening.hasBytes = true;
        this.driver?.push(bytes, clock.steady());
      },
      state: (isOpen) => this.takeState(isOpen),
      warn: (message) => inlet.warn(message),
    });
  }

  async start(): Promise<this> {
    await this.port.start();
    return this;
  }

  tick(): void {
    const now = this.clock.steady();
    this.driver?.tick?.(now);
    if (!this.opening || now - this.opening.at < FIRST_RANGE_SECONDS) return;
    const { address, make } = this.plan;
    const fault = this.opening.hasBytes ? "sends no ranges" : "sends nothing";
    this.inlet.warn(
      `${address.name}: the radio ${fault}. Check that it runs at ${this.port.baud} baud, that ${make.cure}, ` +
        "and that the anchors are on",
    );
    this.opening = undefined;
  }

  close(): void {
    this.port.close();
  }

  private takeState(isOpen: boolean): void {
    const { plan, inlet, port } = this;
    inlet.connect(plan.address.path, isOpen);
    [this.driver, this.opening] = [undefined, undefined];
    for (const [antenna, owner] of this.owners) if (owner === this) this.owners.delete(antenna);
    if (!isOpen) return;
    this.opening = { at: this.clock.steady(), hasBytes: false };
    this.driver = plan.make.driver({
      secondsPerByte: BITS_PER_BYTE / port.baud,
      take: (reading) => this.take(reading),
      drop: (reason, detail, count) => inlet.drop(reason, `${plan.address.path}: ${detail}`, count),
      write: (text) => void port.write(Buffer.from(text)),
    });
  }

  private take({ time: steadyTime, id = "", ranges }: Reading): void {
    const { clock, rig, owners, plan } = this;
    const time = clock.board() - (clock.steady() - steadyTime);
    const antenna = plan.antenna ?? knownAs(id, rig.antennas) ?? id;
    if (ranges.length > 0) this.opening = undefined;
    if (!owners.has(antenna)) owners.set(antenna, this);
    if (owners.get(antenna) !== this) {
      const detail = `${plan.address.path} and another radio are both antenna ${antenna}. Add &antenna=ID to each`;
      return this.inlet.drop("second radio", detail);
    }
    for (const { anchor, range } of ranges)
      this.inlet.accept(
        { type: "range", time, antenna, anchor: knownAs(anchor, rig.anchors) ?? anchor, range },
        "arrival",
      );
  }
}
