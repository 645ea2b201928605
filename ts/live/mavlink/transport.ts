// What carries MAVLink's bytes, as `--mavlink` names it.
import { InputError } from "../../errors";
import { type Address, udpAddress } from "../address";
import { type SerialAddress, serialAddress } from "../serial/address";
import { SerialPort } from "../serial/port";
import type { Inlet, Link } from "../types";
import { TcpTransport } from "./tcp";
import { UdpTransport } from "./udp";

const DEFAULT_BAUD = 921_600;

export type AutopilotAddress = { udp: Address } | { tcp: Address } | { serial: SerialAddress };

export interface Transport extends Link {
  /** What to try if no autopilot is heard. */
  readonly adviceOnSilence: string;
  start(): Promise<void>;
  /** Bytes are lost while the link is down or full: an old pose is of no use. */
  send(bytes: Buffer): void;
}

export interface Receiver {
  receive(bytes: Buffer): void;
  /** A stream of bytes has opened. It does not continue the last one, and may begin within a frame. */
  beginStream(): void;
}

export function autopilotAddress(text: string): AutopilotAddress {
  const serial = serialAddress("--mavlink", text);
  if (serial) return { serial };
  const address = udpAddress(text.replace(/^tcp:/i, "udp:"));
  if (address?.port) return /^tcp:/i.test(text) ? { tcp: address } : { udp: address };
  throw new InputError(
    `--mavlink ${text}: give the autopilot's udp://HOST:PORT, tcp://HOST:PORT or serial:///dev/PORT?baud=N`,
  );
}

function serialTransport(address: SerialAddress, receiver: Receiver, inlet: Inlet): Transport {
  const port = new SerialPort(address, DEFAULT_BAUD, {
    bytes: (bytes) => receiver.receive(bytes),
    state: (isOpen) => isOpen && receiver.beginStream(),
    warn: (message) => inlet.warn(message),
  });
  return {
    adviceOnSilence:
      "Check the wires, and the protocol and baud rate of its port. On a Raspberry Pi 5 the GPIO pins are /dev/ttyAMA0",
    start: () => port.start(),
    send(bytes) {
      if (!port.write(bytes) && port.isOpen)
        inlet.drop("unsent MAVLink", `${address.name} takes no more. Raise the baud rate at both ends`);
    },
    close: () => port.close(),
  };
}

export function transportTo(address: AutopilotAddress, receiver: Receiver, inlet: Inlet): Transport {
  if ("serial" in address) return serialTransport(address.serial, receiver, inlet);
  if ("tcp" in address) return new TcpTransport(address.tcp, receiver, inlet);
  return new UdpTransport(address.udp, receiver, inlet);
}
