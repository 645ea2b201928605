// What the pipes and the wake-ups cost by themselves: each IMU line is answered, and nothing is estimated.
const POSE_BYTES = 5500;
const padding = "0".repeat(POSE_BYTES);

console.log('{"type":"status"}');
process.stdin.on("data", (bytes) => {
  for (const [, time] of bytes.toString().matchAll(/"imu","time":([^,]+)/g))
    process.stdout.write(`{"type":"estimate","time":${time},"padding":"${padding}"}\n`);
});
