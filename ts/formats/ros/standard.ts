// The layouts of the standard ROS 2 messages that we read, for recordings that store no definitions.
const TYPES: Record<string, string> = {
  "std_msgs/Header": "builtin_interfaces/Time stamp; string frame_id",
  "geometry_msgs/Point": "float64 x; float64 y; float64 z",
  "geometry_msgs/Vector3": "float64 x; float64 y; float64 z",
  "geometry_msgs/Quaternion": "float64 x; float64 y; float64 z; float64 w",
  "geometry_msgs/Pose": "geometry_msgs/Point position; geometry_msgs/Quaternion orientation",
  "geometry_msgs/Transform": "geometry_msgs/Vector3 translation; geometry_msgs/Quaternion rotation",
  "geometry_msgs/Twist": "geometry_msgs/Vector3 linear; geometry_msgs/Vector3 angular",
  "geometry_msgs/PoseWithCovariance": "geometry_msgs/Pose pose; float64[36] covariance",
  "geometry_msgs/TwistWithCovariance": "geometry_msgs/Twist twist; float64[36] covariance",
  "geometry_msgs/PointStamped": "std_msgs/Header header; geometry_msgs/Point point",
  "geometry_msgs/PoseStamped": "std_msgs/Header header; geometry_msgs/Pose pose",
  "geometry_msgs/PoseWithCovarianceStamped": "std_msgs/Header header; geometry_msgs/PoseWithCovariance pose",
  "geometry_msgs/TransformStamped": "std_msgs/Header header; string child_frame_id; geometry_msgs/Transform transform",
  "nav_msgs/Odometry":
    "std_msgs/Header header; string child_frame_id; geometry_msgs/PoseWithCovariance pose; " +
    "geometry_msgs/TwistWithCovariance twist",
  "sensor_msgs/Imu":
    "std_msgs/Header header; geometry_msgs/Quaternion orientation; float64[9] orientation_covariance; " +
    "geometry_msgs/Vector3 angular_velocity; float64[9] angular_velocity_covariance; " +
    "geometry_msgs/Vector3 linear_acceleration; float64[9] linear_acceleration_covariance",
};

/** The others are only ever parts of one. */
const isMessage = (type: string): boolean => TYPES[type].startsWith("std_msgs/Header");
const lines = (fields: string): string => fields.replaceAll("; ", "\n");

export const standardDefinition = (type: string): string =>
  Object.hasOwn(TYPES, type) && isMessage(type) ? lines(TYPES[type]) : "";

/** Adds the standard types that a definition does not spell out itself. */
export function withStandardTypes(definition: string): string {
  const present = new Set(Array.from(definition.matchAll(/^MSG: *(\S+)/gm), ([, type]) => type.replace("/msg/", "/")));
  const absent = Object.entries(TYPES).filter(([type]) => !present.has(type) && !isMessage(type));
  return [definition, ...absent.map(([type, fields]) => `MSG: ${type}\n${lines(fields)}`)].join(
    `\n${"=".repeat(80)}\n`,
  );
}
