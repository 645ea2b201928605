// Opens a stream from whatever kind of file holds it.
import type { Rig } from "./links";
import type { Folder, Warn } from "./source";
import type { RangeStream, Stream } from "./stream";
import { openImuTable, type ImuOptions } from "./table/imu";
import { openPoseTable, type PoseOptions } from "./table/poses";
import { openRangeTable, type RangeOptions } from "./table/ranges";

export interface Inputs {
  folder: Folder;
  warn: Warn;
}

export interface Place {
  file: string;
}

export async function openImu({ folder, warn }: Inputs, options: Place & ImuOptions): Promise<Stream> {
  return openImuTable(await folder.open(options.file), { ...options, warn });
}

export async function openRanges(
  { folder, warn }: Inputs,
  rig: Rig,
  options: Place & RangeOptions,
): Promise<RangeStream> {
  return openRangeTable(await folder.open(options.file), rig, { ...options, warn });
}

export async function openPoses({ folder, warn }: Inputs, options: Place & PoseOptions): Promise<Stream> {
  return openPoseTable(await folder.open(options.file), { ...options, warn });
}
