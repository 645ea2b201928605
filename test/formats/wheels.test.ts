import { about, samplesOf } from "./reading";
import { definitionOf, headerAt, START, TWIST, writeBag, writeMcap } from "./recorders";

const read = (content, keys = {}) => samplesOf({ odometry: { wheels: { file: "a", ...keys } } }, { a: content });
/** At (1, 2), and turned 60° to the left. */
const POSE = { position: [1, 2, 0], orientation: { w: Math.sqrt(3) / 2, x: 0, y: 0, z: 0.5 } };
const RATES = { speed: 0.5, turnRate: Math.PI / 6 };

test.each([
  ["time,x,y,theta\n0.5,1,2,1.0471976\n", {}, POSE],
  ["time,yaw [deg],x_mm,y_mm,speed,turn_rate\n0.5,60,1000,2000,9,9\n", {}, POSE],
  ["0.5,100,200,60\n", { fields: { position: [2, 3], theta: 4 }, unit: "cm", angleUnit: "deg" }, POSE],
  ["time,east,north,heading\n0.5,1,2,1.0471976\n", { fields: { position: ["east", "north"] } }, POSE],
  ["time,x,y,z,qx,qy,qz,qw,yaw,speed\n0.5,1,2,0,0,0,0.5,0.8660254,9,9\n", {}, POSE],
  ["time,speed,turn_rate\n0.5,0.5,0.5235988\n", {}, RATES],
  ["time,speed_m_s,yaw_rate_dps\n0.5,0.5,30\n", {}, RATES],
  ["time,speed_ms,omega [rad/s]\n0.5,0.5,0.5235988\n", {}, RATES],
  ["time,v (km/h),w\n0.5,1.8,0.5235988\n", {}, RATES],
  ["time,field.twist.linear.x,field.twist.linear.y,field.twist.angular.z\n0.5,0.5,0,0.5235988\n", {}, RATES],
  ["0.5,30,500\n", { fields: { speed: 3, turnRate: 2 }, unit: "mm", angleUnit: "deg" }, RATES],
  ["time,x,y,theta,v,w\n0.5,9,9,9,0.5,0.5235988\n", { fields: { turnRate: "w" } }, RATES],
])("%j is read with %j", async (table, keys, sample) => {
  expect(await read(table, keys)).toEqual([about({ time: 0.5, source: "wheels", ...sample })]);
});

test.each([
  ["time,x,y,z,roll,pitch,yaw\n0.5,1,2,3,0,0,1\n", /hold the orientation/],
  ["time,x,y\n0.5,1,2\n", /hold the theta.*"time,x,y,theta".*odometry.wheels.fields.theta/],
  ["0.5,1,2,3\n", /no header.*"time,x,y,theta"/],
  ["0.5,1,2\n", /no header.*"time,speed,turn_rate".*odometry.wheels.fields.speed/],
  ["time,speed,steering\n0.5,1,2\n", /odometry.wheels.fields.turnRate/],
  ["time,speed,turn_rate [rpm]\n0.5,1,2\n", /not one of rad\/s, deg\/s.*odometry.wheels.angleUnit/],
])("%j is refused", (table, message) => expect(read(table)).rejects.toThrow(message));

describe.each([
  ["ROS 1", writeBag],
  ["ROS 2", writeMcap],
])("in %s", (_, write) => {
  const recording = (definition, value) =>
    write({ "/a": definition }, [["/a", 250, { header: headerAt(0), ...value }]]);
  const twist = { linear: { x: 0.5, y: 7, z: 7 }, angular: { x: 7, y: 7, z: Math.PI / 6 } };
  const only = (sample, time = START) => [about({ time, source: "wheels", ...sample })];

  test("a twist is read only where its topic is named, and a bare one at its receipt", async () => {
    const stamped = await recording(TWIST, { twist });
    expect(await read(stamped, { topic: "/a" })).toEqual(only(RATES));
    await expect(read(stamped)).rejects.toThrow(/which topic/);
    const bare = await recording(definitionOf("geometry_msgs/Vector3 linear; geometry_msgs/Vector3 angular"), twist);
    expect(await read(bare, { topic: "/a" })).toEqual(only(RATES, START + 0.25));
  });

  test("an Odometry gives its pose, or its twist where that is asked for", async () => {
    const definition = definitionOf("std_msgs/Header header; site/Placed pose; site/Moving twist", {
      "site/Placed": "site/Pose pose",
      "site/Pose": "geometry_msgs/Vector3 position; geometry_msgs/Quaternion orientation",
      "site/Moving": "site/Twist twist",
      "site/Twist": "geometry_msgs/Vector3 linear; geometry_msgs/Vector3 angular",
    });
    const file = await recording(definition, {
      pose: { pose: { ...POSE, position: { x: 1, y: 2, z: 0 } } },
      twist: { twist },
    });
    expect(await read(file)).toEqual(only(POSE));
    expect(await read(file, { fields: { speed: "twist.twist.linear.x" } })).toEqual(only(RATES));
  });

  test("x, y and theta are a pose", async () => {
    const definition = definitionOf("std_msgs/Header header; float64 x; float64 y; float64 theta");
    expect(await read(await recording(definition, { x: 1, y: 2, theta: 60 }), { angleUnit: "deg" })).toEqual(
      only(POSE),
    );
  });
});
