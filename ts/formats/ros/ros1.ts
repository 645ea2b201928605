// Decodes ROS 1 messages. The makers' decoder compiles the file's own definition with `new Function`, which a page's
// content policy forbids, and which would run text from a stranger's file.
import type { MessageDefinitionField } from "@foxglove/message-definition";
import { textOf } from "./bytes";

export type Types = Map<string, MessageDefinitionField[]>;

const time = (sec: number, nsec: number) => ({ sec, nsec });
const PRIMITIVES = new Map<string, [bytes: number, read: (view: DataView, at: number) => unknown]>([
  ["bool", [1, (view, at) => view.getUint8(at) !== 0]],
  ["int8", [1, (view, at) => view.getInt8(at)]],
  ["uint8", [1, (view, at) => view.getUint8(at)]],
  ["int16", [2, (view, at) => view.getInt16(at, true)]],
  ["uint16", [2, (view, at) => view.getUint16(at, true)]],
  ["int32", [4, (view, at) => view.getInt32(at, true)]],
  ["uint32", [4, (view, at) => view.getUint32(at, true)]],
  ["int64", [8, (view, at) => view.getBigInt64(at, true)]],
  ["uint64", [8, (view, at) => view.getBigUint64(at, true)]],
  ["float32", [4, (view, at) => view.getFloat32(at, true)]],
  ["float64", [8, (view, at) => view.getFloat64(at, true)]],
  ["time", [8, (view, at) => time(view.getUint32(at, true), view.getUint32(at + 4, true))]],
  ["duration", [8, (view, at) => time(view.getInt32(at, true), view.getInt32(at + 4, true))]],
]);

/** `types` holds each type's fields without its constants. */
export function decodeRos1(root: MessageDefinitionField[], types: Types, data: Uint8Array): unknown {
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  let at = 0;
  // Empty types take no bytes, so the message's length alone does not bound the work.
  let budget = 1000 + 4 * data.length;

  function count(): number {
    const length = view.getUint32(at, true);
    at += 4;
    if (length > data.length - at) throw new Error("a length runs past the message");
    return length;
  }

  function one(type: string): unknown {
    if (budget-- < 0) throw new Error("its definition does not fit its length");
    if (type === "string") {
      const length = count();
      return textOf(data.subarray(at, (at += length)));
    }
    const primitive = PRIMITIVES.get(type);
    if (!primitive) return struct(types.get(type) ?? []);
    at += primitive[0];
    return primitive[1](view, at - primitive[0]);
  }

  function struct(fields: MessageDefinitionField[]): unknown {
    const value: Record<string, unknown> = {};
    for (const { name, type, isArray, arrayLength } of fields) {
      if (!isArray) value[name] = one(type);
      else {
        const items: unknown[] = [];
        for (let left = arrayLength ?? count(); left > 0; left--) items.push(one(type));
        value[name] = items;
      }
    }
    return value;
  }

  return struct(root);
}
