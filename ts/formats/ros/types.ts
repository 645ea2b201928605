export interface Topic {
  name: string;
  /** Such as "sensor_msgs/Imu", in ROS 2 as well. */
  type: string;
  /** Of its messages: "ros1", "cdr" and "json" can be decoded. */
  encoding: string;
  /** Empty where the recording holds none that we can read. */
  definition: string;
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
