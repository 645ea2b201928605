// What each make of radio must do. All times are on the steady clock, s.

export interface Reading {
  time: number;
  /** The radio's own, if it tells it. */
  id?: string;
  /** m */
  ranges: { anchor: string; range: number }[];
}

export interface DriverHost {
  /** On the wire. */
  secondsPerByte: number;
  take(reading: Reading): void;
  drop(reason: string, detail: string, count?: number): void;
  write(text: string): void;
}

/** Lives from one opening of the port to its loss. */
export interface Driver {
  push(bytes: Buffer, arrival: number): void;
  /** Ten times a second. */
  tick?(now: number): void;
}

export interface Make {
  baud: number;
  tellsItsId: boolean;
  /** What to check when no range comes. */
  cure: string;
  driver(host: DriverHost): Driver;
}
