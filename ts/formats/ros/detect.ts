// Tells a recording from a table, without loading any of their readers.
import { InputError } from "../../errors";
import { readBytes, type ByteSource, type Folder } from "../source";

export type Container = "bag" | "mcap" | "db3" | "ulog" | "dataflash";

const MAGICS: [Container, string][] = [
  ["bag", "#ROSBAG V2.0\n"],
  ["mcap", "\x89MCAP0\r\n"],
  ["db3", "SQLite format 3\0"],
  ["ulog", "ULog\x01\x12\x35"],
  ["dataflash", "\xa3\x95\x80"],
];

export async function containerOf(source: ByteSource): Promise<Container | undefined> {
  const head = String.fromCharCode(...(await readBytes(source, 0, 16)));
  const found = MAGICS.find(([, magic]) => head.startsWith(magic));
  if (found) return found[0];
  if (head.startsWith("\x28\xb5\x2f\xfd"))
    throw new InputError(`${source.name}: is compressed as a whole. Unpack it with "zstd -d"`);
  if (/^#ROS(BAG|RECORD) V/.test(head))
    throw new InputError(`${source.name}: is not in bag format 2.0. Convert it with "rosbag fix"`);
  if (/\.(bag|mcap|db3|ulg)$/i.test(source.name)) {
    throw new InputError(`${source.name}: is empty or does not begin as a recording does. Copy or download it again`);
  }
  return undefined;
}

export async function isRecording(folder: Folder, path: string): Promise<boolean> {
  return (await folder.list(path)) !== undefined || (await containerOf(await folder.open(path))) !== undefined;
}
