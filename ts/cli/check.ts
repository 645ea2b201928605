import { lstatSync } from "node:fs";
import { dirname, relative, sep } from "node:path";
import { mainRadio } from "../check/evidence";
import { geometryReport, type GeometryReport } from "../check/geometry";
import { OWN_FRAME, withoutCause } from "../check/headline";
import { firstMessage, messageLines } from "../check/message";
import { isFault } from "../check/rank";
import { listTopics } from "../check/recording";
import { starterFlight } from "../check/starter";
import { streamReports } from "../check/streams";
import { hasRadio } from "../check/topic-roles";
import { InputError } from "../errors";
import type { Settings } from "../estimator/settings";
import { isTextLog, requireFlightFile } from "../flight/identify";
import { isJsonLines } from "../flight/record-stream";
import { openTextLog } from "../formats/autopilot/text-log";
import { containerOf } from "../formats/ros/detect";
import { movingPairs } from "../formats/ros/frames";
import { openRecording, PART_NAME } from "../formats/ros/recording";
import type { Recording } from "../formats/ros/types";
import { counted, listed, printable } from "../formats/wording";
import { diskFolder, fileSource, namesIn, onFile } from "../node/files";
import { FLIGHT_FILE, openFlight } from "../node/flight";
import { writeAtomically } from "../node/output";
import { examineFlight } from "../replay/replay";
import { movingIn, placed } from "../sensors/radio/places";
import { aligned, print, printJson, showProgress, warn } from "./terminal";

interface CheckOptions {
  init?: string;
  show?: string;
  json?: boolean;
}

const fixed = (value: number | null, digits: number): string =>
  value !== null && Number.isFinite(value) ? value.toFixed(digits) : "-";
const onProgress = (fraction: number): void => showProgress("Reading", fraction);

async function holdsRecording(path: string): Promise<boolean> {
  const names = namesIn(path);
  if (!names) return (await containerOf(fileSource(path))) !== undefined || isTextLog(fileSource(path));
  return !names.some((name) => FLIGHT_FILE.test(name)) && names.some((name) => PART_NAME.test(name));
}

async function recordingAt(path: string): Promise<Recording> {
  const source = namesIn(path) ? undefined : fileSource(path);
  return source && (await isTextLog(source)) ? openTextLog(source, warn) : openRecording(diskFolder("."), path, warn);
}

async function checkRecording(path: string, { init, json }: CheckOptions): Promise<void> {
  if (init !== undefined && onFile(init, () => lstatSync(init, { throwIfNoEntry: false }))) {
    throw new InputError(`${init}: exists already, and is left as it is. Give --init another name`);
  }
  const recording = await recordingAt(path);
  const topics = await listTopics(recording, onProgress);
  if (topics.every(({ count }) => count === 0)) {
    throw new InputError(`${recording.name}: holds no messages. Check that its topics were being published`);
  }
  for (const { name, fault } of topics)
    if (fault) warn(`${recording.name} ${printable(name)}: cannot be used, as ${fault}`);
  const pairs = await movingPairs(recording, warn);
  if (init !== undefined) {
    const file = relative(dirname(init), path).replaceAll(sep, "/") || ".";
    writeAtomically(init, await starterFlight(recording, topics, file, pairs));
  }
  if (json) return printJson({ recording: recording.name, topics, transforms: pairs });
  const rows = topics.map(({ name, type, count, rate, start, end, kind, undecodable }) =>
    [
      name,
      type,
      String(count),
      fixed(rate, 1),
      fixed(start, 3),
      fixed(end, 3),
      kind ?? (undecodable ? "cannot be decoded" : ""),
    ].map(printable),
  );
  print(aligned([["topic", "type", "count", "rate, Hz", "from, s", "to, s", "holds"], ...rows]));
  if (pairs.length > 0) print(`\nFrames that move, as topics of poses: ${listed(pairs)}`);
  const isWhole = !hasRadio(topics) || topics.some(({ kind, count }) => kind === "anchors" && count > 0);
  const next = isWhole ? "Look it over" : "Fill in the anchors";
  if (init !== undefined) print(`\nWrote ${init}. ${next}, then check it.`);
}

async function showMessage(path: string, topic: string, { json }: CheckOptions): Promise<void> {
  const message = await firstMessage(await recordingAt(path), topic, warn);
  if (json) printJson({ topic, message });
  else print(messageLines(message).join("\n"));
}

function geometryText({ count, shape, thickness, dilution }: GeometryReport, config: Settings): string {
  const isPlanar = config.planar !== undefined;
  if (shape === "unknown" && count === Object.keys(config.anchors).length)
    return `${counted(count, "anchor")}, so the other sensors must tell what ranges cannot`;
  if (shape === "unknown")
    return `${count === 0 ? "No anchor has" : `Only ${counted(count, "anchor")} with`} a given place, so the layout is found in flight`;
  if (isPlanar && shape !== "collinear") {
    return `${count} anchors, for a robot on the ground\nDilution of precision: ${fixed(dilution.horizontal, 1)} horizontal`;
  }
  const form = {
    collinear: "collinear",
    flat: `flat to ${fixed(thickness, 2)} m, so only motion or start.side tells which side of them the body is on`,
    solid: "not in one plane",
  }[shape];
  const precision = `${fixed(dilution.horizontal, 1)} horizontal, ${fixed(dilution.vertical, 1)} vertical`;
  return `${count} anchors, ${form}\nDilution of precision: ${precision}`;
}

async function checkFlight(path: string, { json }: CheckOptions): Promise<void> {
  const flight = await openFlight(path, warn);
  const { findings, headline, evidence, status } = await examineFlight(flight, { onProgress }, true);
  const streams = streamReports(evidence);
  const radio = mainRadio(evidence);
  const moving = movingIn(flight.config);
  const anchors = radio && moving.length === 0 ? geometryReport(placed(flight.config), radio.snapshots) : null;
  const faults = findings.filter(isFault).length;
  if (faults > 0) process.exitCode = 1;
  if (json) return printJson({ flight: flight.name, ok: faults === 0, headline, streams, anchors, findings });
  const rows = streams.map(({ name, count, rate, start, end, overlap, gaps, longestGap }) => [
    ...[name, String(count), fixed(rate, 1), fixed(start, 3), fixed(end, 3)],
    ...[fixed(overlap, 1), String(gaps), fixed(longestGap, 3)],
  ]);
  print(
    aligned([["stream", "count", "rate, Hz", "from, s", "to, s", "overlap, s", "gaps", "longest step, s"], ...rows]),
  );
  print(anchors ? `\n${geometryText(anchors, flight.config)}\n` : "");
  if (moving.length > 0) print(`The layout and the mounts are not examined, as anchors move: ${moving.join(", ")}\n`);
  if (status.frame === "odometry" && !radio) print(`${OWN_FRAME}\n`);
  for (const { level, message } of findings) print(`${level}: ${message}`);
  print(findings.length > 0 ? `\n${withoutCause(headline)}` : headline);
  print(faults === 0 ? "No faults found" : `${counted(faults, "fault")} found`);
}

export async function checkCommand(path: string, options: CheckOptions): Promise<void> {
  if (options.show !== undefined) return showMessage(path, options.show, options);
  if (await holdsRecording(path)) return checkRecording(path, options);
  if (options.init === undefined) return checkFlight(path, options);
  if (!namesIn(path) && !(await isJsonLines(fileSource(path)))) await requireFlightFile(fileSource(path));
  throw new InputError(`${path}: is not a ROS recording, and --init writes a flight file only from one`);
}
