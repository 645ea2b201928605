// One SQLite file of a ROS 2 recording.
import { InputError } from "../../errors";
import type { ByteSource, Warn } from "../source";
import { checkTopicCount, cutOff, damaged, plainType, secondsOf } from "./bytes";
import { Database, type Value } from "./sqlite";
import type { Message, MessageBatch, Recording, Topic } from "./types";

const REPAIR = "sqlite3 FILE .recover";
const BATCH_MESSAGES = 1024;

const receiptOf = (stamp: Value): number => (typeof stamp === "bigint" ? secondsOf(stamp) : Number(stamp) / 1e9);

async function readTopics(database: Database, tables: Map<string, number>): Promise<Map<number, Topic>> {
  const rowsOf = async (table: string) => (tables.has(table) ? database.all(Number(tables.get(table))) : []);
  // Recordings made before ROS 2 Iron have no such table.
  const definitions = new Map<Value, Value>();
  for (const { values } of await rowsOf("message_definitions")) {
    const [, type, encoding, text] = values;
    if (encoding === "ros2msg") definitions.set(type, text);
  }
  return new Map(
    (await rowsOf("topics")).map(({ id, values: [, name, type, encoding] }) => [
      id,
      {
        name: String(name),
        type: plainType(String(type)),
        encoding: String(encoding),
        definition: String(definitions.get(type) ?? ""),
      },
    ]),
  );
}

export async function openDb3(source: ByteSource, warn: Warn): Promise<Recording> {
  const { name } = source;
  const { database, root, topics } = await (async () => {
    const database = await Database.open(source);
    const tables = await database.tables();
    return { database, root: tables.get("messages"), topics: await readTopics(database, tables) };
  })().catch((error: unknown) => {
    throw damaged(name, 0, error, REPAIR);
  });
  if (root === undefined)
    throw new InputError(`${name}: is an SQLite file with no table of messages. Name a ROS 2 recording`);
  checkTopicCount(name, topics.size);

  async function* read(names?: ReadonlySet<string>): AsyncGenerator<MessageBatch> {
    let messages: Message[] = [];
    let [reached, seen] = [0, 0];
    try {
      for await (const { rows, offset } of database.salvagedLeaves(Number(root))) {
        reached = offset;
        for (const row of rows) {
          const topic = topics.get(Number(row.values[1]));
          if (!topic || (names && !names.has(topic.name))) continue;
          const data = names ? ((await row.whole?.()) ?? row.values)[3] : new Uint8Array(0);
          if (!(data instanceof Uint8Array)) continue;
          messages.push({ topic, receipt: receiptOf(row.values[2]), data });
        }
        seen += rows.length;
        if (seen < BATCH_MESSAGES) continue;
        yield { messages, progress: offset / source.size };
        [messages, seen] = [[], 0];
      }
    } catch (error) {
      throw damaged(name, reached, error, REPAIR);
    }
    if (database.isCut) warn(cutOff(name));
    yield { messages, progress: 1 };
  }
  return { name, topics: [...topics.values()], read };
}
