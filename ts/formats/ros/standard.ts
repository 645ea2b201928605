// The layouts of the standard ROS 2 messages that we read, for recordings that store no definitions.
const TYPES: Record<string, string> = {
  "std_msgs/Header": "builtin_interfaces/Time stamp; string frame_id",
  "geometry_msgs/Point": "float64 x; float64 y; float64 z",
  "geometry_msgs/Vector3": "float64 x; float64 y; float64 z",
  "geometry_msgs/Quaternion": "float64 x; float64 y; float64 z; float64 w",
  "geometry_msgs/Pose": "geometry_msgs/Point position; geometry_msgs/Quaternion orientation",
  "geometry_msgs/Pose2D": "float64 x; float64 y; float64 theta",
  "geometry_msgs/Transform": "geometry_msgs/Vector3 translation; geometry_msgs/Quaternion rotation",
  "geometry_msgs/Twist": "geometry_msgs/Vector3 linear; geometry_msgs/Vector3 angular",
  "geometry_msgs/PoseWithCovariance": "geometry_msgs/Pose pose; float64[36] covariance",
  "geometry_msgs/TwistWithCovariance": "geometry_msgs/Twist twist; float64[36] covariance",
  "geometry_msgs/PointStamped": "std_msgs/Header header; geometry_msgs/Point point",
  "geometry_msgs/PoseStamped": "std_msgs/Header header; geometry_msgs/Pose pose",
  "geometry_msgs/PoseWithCovarianceStamped": "std_msgs/Header header; geometry_msgs/PoseWithCovariance pose",
  "geometry_msgs/TransformStamped": "std_msgs/Header header; string child_frame_id; geometry_msgs/Transform transform",
  "tf2_msgs/TFMessage": "geometry_msgs/TransformStamped[] transforms",
  "nav_msgs/Odometry":
    "std_msgs/Header header; string child_frame_id; geometry_msgs/PoseWithCovariance pose; " +
    "geometry_msgs/TwistWithCovariance twist",
  "geometry_msgs/TwistStamped": "std_msgs/Header header; geometry_msgs/Twist twist",
  "geometry_msgs/TwistWithCovarianceStamped": "std_msgs/Header header; geometry_msgs/TwistWithCovariance twist",
  "sensor_msgs/FluidPressure": "std_msgs/Header header; float64 fluid_pressure; float64 variance",
  "sensor_msgs/MagneticField":
    "std_msgs/Header header; geometry_msgs/Vector3 magnetic_field; float64[9] magnetic_field_covariance",
  "sensor_msgs/NavSatStatus": "int8 status; uint16 service",
  "sensor_msgs/NavSatFix":
    "std_msgs/Header header; sensor_msgs/NavSatStatus status; float64 latitude; float64 longitude; float64 altitude; " +
    "float64[9] position_covariance; uint8 position_covariance_type",
  // Newer releases add a variance at the end.
  "sensor_msgs/Range":
    "std_msgs/Header header; uint8 radiation_type; float32 field_of_view; float32 min_range; float32 max_range; " +
    "float32 range",
  "sensor_msgs/Imu":
    "std_msgs/Header header; geometry_msgs/Quaternion orientation; float64[9] orientation_covariance; " +
    "geometry_msgs/Vector3 angular_velocity; float64[9] angular_velocity_covariance; " +
    "geometry_msgs/Vector3 linear_acceleration; float64[9] linear_acceleration_covariance",
};

const lines = (fields: string): string => fields.replaceAll("; ", "\n");

export const standardDefinition = (type: string): string => (Object.hasOwn(TYPES, type) ? lines(TYPES[type]) : "");

const typesIn = (definition: string): string[] =>
  Array.from(definition.matchAll(/^[ \t]*([\w/]+)/gm), ([, type]) => type.replace("/msg/", "/"));

/** Adds the standard types that a definition uses, and does not spell out itself. */
export function withStandardTypes(definition: string): string {
  const present = Array.from(definition.matchAll(/^MSG: *(\S+)/gm), ([, type]) => type.replace("/msg/", "/"));
  const parts = [definition];
  for (const part of parts) {
    for (const used of typesIn(part)) {
      // A type may go by its last name alone.
      const isMeant = (type: string): boolean => type === used || type.endsWith(`/${used}`);
      const type = present.some(isMeant) ? undefined : Object.keys(TYPES).find(isMeant);
      if (type === undefined) continue;
      present.push(type);
      parts.push(`MSG: ${type}\n${lines(TYPES[type])}`);
    }
  }
  return parts.join(`\n${"=".repeat(80)}\n`);
}
