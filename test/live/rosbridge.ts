import { once } from "node:events";
import { WebSocketServer } from "ws";
import { EPOCH, until } from "./board";

/** Like rosbridge, it refuses a subscription to a topic that does not exist yet. */
export async function mockRosbridge(version, port = 0) {
  const server = new WebSocketServer({ host: "127.0.0.1", port });
  await once(server, "listening");
  const subscribed = new Set();
  const mock = {
    port: server.address().port,
    topics: new Set(["/imu", "/uwb", "/vio", "/echo", "/tf", "/tf_static"]),
    advertised: [],
    published: [],
    operations: [],
    hasRosapi: true,
    /** What ROS's clock reads. */
    now: () => EPOCH,
    connections: 0,
    stamp(time) {
      const [whole, nanos] = [Math.floor(time), Math.round((time % 1) * 1e9)];
      return version === 1 ? { secs: whole, nsecs: nanos } : { sec: whole, nanosec: nanos };
    },
    publish: (topic, msg) => subscribed.has(topic) && mock.client.send(JSON.stringify({ op: "publish", topic, msg })),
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
    client.on("error", () => {});
    client.on("message", (text) => {
      const { op, id, topic, type, msg, service } = JSON.parse(text);
      if (op === "subscribe" && mock.topics.has(topic)) subscribed.add(topic);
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
