import { once } from "node:events";
import { WebSocketServer } from "ws";
import { EPOCH, until } from "./board";

/**
 * Like rosbridge, it refuses a subscription to a topic that does not exist yet. On ROS 2 a publisher outlives its
 * client by 10 s, and a subscription that begins while there is one hears no other node, unless its own `qos` is heeded.
 */
export async function mockRosbridge(version, port = 0) {
  const server = new WebSocketServer({ host: "127.0.0.1", port });
  await once(server, "listening");
  /** Whether each subscription hears other nodes. */
  const subscribed = new Map();
  /** Until when each topic has a publisher of rosbridge's. */
  const publishers = new Map();
  const isPublished = (topic) => publishers.get(topic) > mock.now();
  const mock = {
    port: server.address().port,
    topics: new Set(["/imu", "/uwb", "/vio", "/echo", "/tf", "/tf_static"]),
    advertised: [],
    published: [],
    operations: [],
    hasRosapi: true,
    heedsQos: false,
    /** What ROS's clock reads. */
    now: () => EPOCH,
    connections: 0,
    stamp(time) {
      const [whole, nanos] = [Math.floor(time), Math.round((time % 1) * 1e9)];
      return version === 1 ? { secs: whole, nsecs: nanos } : { sec: whole, nanosec: nanos };
    },
    publish: (topic, msg) => subscribed.get(topic) && mock.client.send(JSON.stringify({ op: "publish", topic, msg })),
    /** Once the pong is here, the client has taken all that was sent, and its replies have come. */
    async settle() {
      await until(() => mock.client);
      mock.client.ping();
      await once(mock.client, "pong");
    },
    async close() {
      mock.client?.terminate();
      await new Promise((resolve) => server.close(resolve));
    },
  };
  server.on("connection", (client) => {
    mock.client = client;
    mock.connections++;
    subscribed.clear();
    for (const [topic, end] of publishers) publishers.set(topic, Math.min(end, mock.now() + 10));
    client.on("error", () => {});
    client.on("message", (text) => {
      const { op, id, topic, type, msg, service, args, qos } = JSON.parse(text);
      if (op === "subscribe" && mock.topics.has(topic) && !subscribed.has(topic))
        subscribed.set(
          topic,
          version === 1 || !isPublished(topic) || (mock.heedsQos && qos?.durability === "volatile"),
        );
      if (op === "unsubscribe") subscribed.delete(topic);
      if (op === "advertise" || op === "publish") publishers.set(topic, Infinity);
      if (service === "/rosapi/publishers" && mock.hasRosapi) {
        const values = { publishers: isPublished(args.topic) ? ["/rosbridge_websocket"] : [] };
        client.send(JSON.stringify({ op: "service_response", id, service, values, result: true }));
      }
      if (op === "advertise") mock.advertised.push({ topic, type });
      if (op === "publish") mock.published.push({ topic, ...msg });
      mock.operations.push(`${op} ${topic}`);
      if (service === "/rosapi/get_time" && mock.hasRosapi)
        client.send(
          JSON.stringify({
            op: "service_response",
            id,
            service,
            values: { time: mock.stamp(mock.now()) },
            result: true,
          }),
        );
    });
  });
  return mock;
}
