// The commands and their options. Each command's body is loaded when it runs, so that the others cost it no time.
import { Argument, Command, Option } from "commander";
import { ALIGNMENTS } from "../evaluation/align";
import { DEFAULT_DELTA_SECONDS, DEFAULT_MAX_GAP_SECONDS } from "../evaluation/evaluate";
import { LENGTH_UNITS } from "../formats/units";
import { KINDS } from "../sensors";
import { SCENARIOS } from "../simulation/scenarios";
import { VERSION } from "../version";
import { hostAndPort, list, number, numbers, someOf } from "./values";

const DAY_SECONDS = 86_400;
const MAX_GAP_SECONDS = 600;
const MAX_PLACED = 64;

const stamp = number("a stamp in seconds");
const span = numbers("two stamps in seconds, the earlier first", (ends) => ends.length === 2 && ends[0] < ends[1]);
const seconds = (most: number) => number(`seconds, above 0 and up to ${most}`, (value) => value > 0 && value <= most);
const scenario = (name: string): Argument => new Argument(name, "the flight").choices(Object.keys(SCENARIOS));
const seed = (): Option =>
  new Option("--seed <n>", "of the noise").argParser(number("a whole number", Number.isSafeInteger)).default(1);
const point = (): Option =>
  new Option("--point <x,y,z>", "the spot on the body that the truth tracks, m").argParser(
    numbers("x,y,z in metres", ({ length }) => length === 3),
  );
const sensor = (): Option =>
  new Option("--sensor <file>", "a module that exports a sensor of your own; may be repeated").argParser(
    (file, files: string[] = []) => [...files, file],
  );
const setting = (whose: string): Option =>
  new Option(
    "--set <key=value>",
    `a flight file's key for ${whose}, as in truth.unit=mm or truth.fields.position=a,b,c; may be repeated`,
  ).argParser((text, settings: string[] = []) => [...settings, text]);
const area = (): Option =>
  new Option("--area <x0,y0,x1,y1>", "two opposite corners of where the vehicle moves, m").argParser(
    numbers("x0,y0,x1,y1 in metres, such as 0,0,40,20", ({ length }) => length === 4),
  );
const heights = numbers("the lowest and the highest in metres, such as 0.5,2", ({ length }) => length === 2);
const fly = (): Option =>
  new Option("--fly <low,high>", "the vehicle's heights, m (default: 0.5,2, or the planar one)").argParser(heights);
const KIND_KEYS = KINDS.map(({ key }) => key);
const port = number("a port, from 0 to 65535", (value) => Number.isInteger(value) && value >= 0 && value <= 65_535);

export function createProgram(): Command {
  const program = new Command("viral-fusion")
    .description("A pose with an error bound, from an IMU, UWB, GNSS, odometries and more.")
    .version(VERSION);

  const command = (usage: string, description: string, ...examples: string[]): Command =>
    program
      .command(usage)
      .description(description)
      .addHelpText("after", `\nExample:\n${examples.map((example) => `  viral-fusion ${example}`).join("\n")}`);

  command("demo", "Simulate a flight, fuse it, and compare the error with each odometry's own.", "demo", "demo facade")
    .addArgument(scenario("[scenario]").default("lattice"))
    .addOption(seed())
    .addOption(new Option("--backend <name>", "by default the fastest that loads").choices(["wasm", "js"]))
    .option("--report <file>", "where to write the report; by default, in a new temporary folder")
    .action(async (name, options) => (await import("./demo")).demoCommand(name, options));

  command("view", "Serve the viewer, which plays a simulated flight and opens yours, to this computer only.", "view")
    .option("--port <n>", "by default, any that is free", port)
    .action(async (options) => (await import("./view")).viewCommand(options));

  command("eval", "Score a trajectory against the truth.", "eval estimate.tum truth.tum --align yaw --point 0,0,0.2")
    .argument("<estimate>", "TUM, CSV, a recording, or the lines that live printed")
    .argument("<truth>", "TUM, EuRoC CSV, a table of positions, or a recording")
    .option("--topic <name>", "of the truth, where its recording has several with poses")
    .option("--estimate-topic <name>", "the same, of the estimate")
    .addOption(setting("the truth or the estimate"))
    .option("--time-offset <seconds|auto>", "added to the truth's stamps; auto finds it from the motion", (text) =>
      text === "auto" ? text : number("seconds, or auto")(text),
    )
    .addOption(new Option("--align <kind>", "of the estimate to the truth").choices(ALIGNMENTS).default("none"))
    .addOption(point())
    .option("--position-only", "ignore the truth's orientations")
    .option("--from <stamp>", "start scoring here, s", stamp)
    .option("--to <stamp>", "stop scoring here, s", stamp)
    .option("--skip <from,to>", "leave this span out; may be repeated", (text, spans: number[][] = []) => [
      ...spans,
      span(text),
    ])
    .option(
      "--max-gap <seconds>",
      "the widest gap to interpolate across",
      seconds(MAX_GAP_SECONDS),
      DEFAULT_MAX_GAP_SECONDS,
    )
    .option("--delta <seconds>", "the span of the relative error", seconds(DAY_SECONDS), DEFAULT_DELTA_SECONDS)
    .option("--json", "print JSON")
    .action(async (estimate, truth, options) => (await import("./eval")).evalCommand(estimate, truth, options));

  command(
    "survey",
    "Find the anchors' positions from ranges between them.",
    "survey survey.csv --anchors 100,101,102 --height 1",
  )
    .argument("<file>", "rows of from,to,range")
    .requiredOption("--anchors <ids>", "three or more: the origin, one on +x, one on the -y side, any others", list)
    .option(
      "--height <metres>",
      "one for all, or one for each anchor (default: 0)",
      numbers("metres, such as 1 or 1,1.5,2"),
    )
    .addOption(new Option("--unit <unit>", "of the file's ranges").choices(Object.keys(LENGTH_UNITS)))
    .option("--json", "print JSON")
    .action(async (file, options) => (await import("./survey")).surveyCommand(file, options));

  command(
    "plan",
    "Map the error that a layout of anchors would give, or choose their places.",
    "plan flight.yaml --area 0,0,40,20 --report plan.html",
    "plan rig.yaml --area 0,0,40,20 --place 8 --heights 0.5,6 --out flight.yaml",
  )
    .argument("<flight>", "a flight file, or its folder; it needs no recording")
    .addOption(area().makeOptionMandatory())
    .addOption(fly())
    .option(
      "--place <n>",
      "add this many anchors on the area's edge",
      number(`a whole number from 1 to ${MAX_PLACED}`, (n) => Number.isInteger(n) && n >= 1 && n <= MAX_PLACED),
    )
    .option("--heights <low,high>", "at which those may hang, m", heights)
    .option("--out <file>", "the flight file with those anchors, .yaml; never one of the inputs")
    .option("--report <file>", "also write the maps: one HTML file that opens offline")
    .option("--json", "print JSON")
    .action(async (flight, options) => (await import("./plan")).planCommand(flight, options));

  command(
    "simulate",
    "Write a simulated flight folder, with its truth.",
    "simulate lattice --out my-flight --seed 2",
    "simulate ceiling --out my-flight --with barometer --real-radio",
    "simulate flight.yaml --area 0,0,40,20 --out my-flight",
  )
    .argument("<flight>", `a flight file, with --area or --path; or one of ${Object.keys(SCENARIOS).join(", ")}`)
    .addOption(area().conflicts(["path", "with", "without"]))
    .addOption(fly().conflicts("path"))
    .addOption(
      new Option("--path <file>", "the poses to fly through: any that eval reads").conflicts(["with", "without"]),
    )
    .requiredOption("--out <folder>", "made if need be; no file in it is replaced")
    .addOption(seed())
    .option(
      "--duration <seconds>",
      "by default the scenario's or the path's own, or one round of the area",
      seconds(DAY_SECONDS),
    )
    .option("--with <kinds>", `add sensors: any of ${KIND_KEYS.join(", ")}`, someOf(KIND_KEYS))
    .option("--without <kinds>", "leave sensors out", someOf(KIND_KEYS))
    .option("--real-radio", "give the radios biases, slow errors and bursts of outliers, as real ones have")
    .action(async (name, options) => (await import("./simulate")).simulateCommand(name, options));

  command("run", "Fuse a recorded flight into a trajectory.", "run my-flight --out estimate.tum")
    .argument("<flight>", "a flight file, a folder that holds flight.yaml, or what live --record wrote")
    .requiredOption(
      "--out <file>",
      "the trajectory: .tum (poses), .csv (state and sigmas), .mcap (for Foxglove) or .geojson (for a map)",
    )
    .addOption(new Option("--backend <name>", "by default, the fastest that loads").choices(["wasm", "js"]))
    .addOption(
      new Option("--rate <rate>", "a row for each step or each IMU sample").choices(["step", "imu"]).default("step"),
    )
    .option("--smooth", "solve the whole flight at once, for surveying and ground truth")
    .addOption(sensor())
    .option("--summary <file>", "also write the summary, as JSON")
    .option("--report <file>", "also write a report: one HTML file that opens offline")
    .option("--truth <file>", "for the report to compare with: any that eval reads")
    .option("--topic <name>", "of the truth, where its recording has several with poses")
    .addOption(setting("the truth"))
    .addOption(new Option("--align <kind>", "of the truth to the estimate (default: none)").choices(ALIGNMENTS))
    .addOption(point())
    .action(async (flight, options) => (await import("./run")).runCommand(flight, options));

  command("calibrate", "Find the anchors and the mounts from a flight.", "calibrate my-flight --out calibrated.yaml")
    .argument("<flight>", "a flight file, a folder that holds flight.yaml, or what live --record wrote")
    .requiredOption("--out <file>", "the calibrated flight file, .yaml; never one of the inputs")
    .option("--report <file>", "also write a report: one HTML file that opens offline")
    .option("--json", "print JSON")
    .action(async (flight, options) => (await import("./calibrate")).calibrateCommand(flight, options));

  command(
    "check",
    "List a recording's topics, or say what is wrong with a flight.",
    "check flight.bag --init flight.yaml",
    "check my-flight",
  )
    .argument("<path>", "a ROS recording, an autopilot's log, a flight file or its folder")
    .option("--init <file>", "write a starter flight file for the recording")
    .addOption(new Option("--show <topic>", "print the first message of a topic of the recording").conflicts("init"))
    .option("--json", "print JSON")
    .action(async (path, options) => (await import("./check")).checkCommand(path, options));

  command(
    "live",
    "Fuse samples as they come, and print the estimates as JSON lines.",
    "live flight.yaml < samples.jsonl",
    "live flight.yaml --input ws://localhost:9090 --input mavlink --mavlink udp://127.0.0.1:14580",
  )
    .argument("<flight>", "a flight file, or its folder; the files of its streams are not read")
    .option(
      "--input <source>",
      "- (JSON lines, the default), udp://HOST:PORT (the same), ws://HOST:PORT (rosbridge), serial:///PATH?radio=linktrack|dwm1001 (a radio), serial:///PATH?gnss=nmea|ubx (a GNSS receiver) or mavlink (the autopilot's IMU); may be repeated",
      (source, sources: string[] = []) => [...sources, source],
    )
    .option(
      "--mavlink <url>",
      "send ODOMETRY to the autopilot at udp://HOST:PORT, tcp://HOST:PORT or serial:///dev/PORT?baud=N",
    )
    .addOption(
      new Option("--rate <rate>", "an estimate for each step or each IMU sample")
        .choices(["step", "imu"])
        .default("step"),
    )
    .addOption(sensor())
    .option("--record <file>", "keep the samples and what was sent in a new file, for run to replay")
    .option(
      "--ring <megabytes>",
      "make --record a folder of recordings, and delete its oldest to keep within this size",
      number("a size in megabytes, of 1 or more, such as 2000", (size) => size >= 1),
    )
    .addOption(
      new Option("--view [port]", "serve a page that follows the flight: to this computer only, or at HOST:PORT")
        .preset("0")
        .argParser(hostAndPort),
    )
    .option("--no-covariance", "leave the covariance out of each estimate's line")
    .option("--no-display", "on a terminal, print JSON lines in place of the display")
    .option("--calibration <file>", "start from this JSON file if it exists, and keep what is learned in it")
    .option("--realtime", "keep to the clock even when standard input and output are the only links")
    .action(async (flight, options) => (await import("./live")).liveCommand(flight, options));

  return program.addHelpText(
    "after",
    "\nExample:\n  viral-fusion demo\n  viral-fusion run my-flight --out estimate.tum",
  );
}
