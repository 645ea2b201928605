import type { RowBuffer } from "../stream";

/** What a message decodes to if it is whole, and yet no sample. */
export class LeftOut {
  constructor(readonly reason: string) {}
}

export interface Decoder {
  /** Of the message's own fields, where these are what an autopilot's message means. */
  own?: Decoder;
  /** It is read where it is named, or where no other fits. */
  isSecondary?: boolean;
  /** Such as "header.stamp" and "nodes[].dis". A time is one field. */
  paths: string[];
  decode(data: Uint8Array): unknown;
}

export interface Topic {
  name: string;
  /** Such as "sensor_msgs/Imu", in ROS 2 as well. */
  type: string;
  /** Of its messages: "ros1", "cdr" and "json" can be decoded. */
  encoding: string;
  /** Empty where the recording holds none that we can read. */
  definition: string;
  /** Where the container has an encoding of its own. */
  decoder?: Decoder;
  /** Why every one of its messages is left out, where that is known. */
  fault?: string;
}

export interface Message {
  topic: Topic;
  /** When the recorder received it, s. */
  receipt: number;
  /** Empty where the data was not asked for. */
  data: Uint8Array;
}

export interface MessageBatch {
  /** Their data is valid until the next batch is asked for. */
  messages: Message[];
  /** From 0 to 1. */
  progress: number;
}

export interface Recording {
  name: string;
  /** A name may come more than once, as each publisher or file has its own entry. */
  topics: Topic[];
  /** In the file's order. With no `names`: those of every topic, and perhaps without their data. */
  read(names?: ReadonlySet<string>): AsyncIterable<MessageBatch>;
}

/** Adds a message's rows to the buffer. `timeAt` gives the time of its `entry`th sample. */
export type Extract = (message: unknown, timeAt: (entry: number) => number) => void;

/** Turns messages into rows, whether they come from a recording or from rosbridge. */
export interface MessageReader {
  width: number;
  rows: RowBuffer;
  ids?: readonly string[];
  /** Of poses, once it is prepared: the messages have no z. */
  isFlat?: boolean;
  /** For a topic whose messages have these paths. `anchor` is the one that the flight file maps it to. */
  prepare(paths: string[], topic: { name: string; anchor?: string }): Extract;
}

/** One, several, or each with the id of the anchor that all its ranges are to. */
export type Topics = string | string[] | Record<string, string | number>;
