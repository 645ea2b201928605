// An odometry's samples from a table or a message.
import { poseMessages } from "../../formats/ros/poses";
import type { MessageReader } from "../../formats/ros/types";
import type { ByteSource } from "../../formats/source";
import type { SampleStream } from "../../formats/stream";
import { openPoseTable, type PoseOptions } from "../../formats/table/poses";

export const openOdometryTable = (source: ByteSource, options: PoseOptions): Promise<SampleStream> =>
  openPoseTable(source, options);

export const odometryMessages = (options: PoseOptions): MessageReader => poseMessages(options);
