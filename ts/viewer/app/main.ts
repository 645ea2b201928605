// The viewer's page.
import type { Alignment } from "../../evaluation/align";
import type { DroppedFile, Fused } from "../tasks/messages";
import { button, html, masthead } from "../views/dom";
import { CalibratedFlight } from "./calibrated";
import { Desk } from "./desk";
import { acceptDrops, picker } from "./files";
import { OpenedFlight } from "./opened";
import { Player } from "./player";
import { raceResult } from "./race-result";

const INVITATION = "A simulated flight, fused live. Drop in your own: no data leaves this page.";

const subtitle = document.createTextNode(INVITATION);
const player = new Player();
const desk = new Desk((isBusy) => (player.isHeld = isBusy));
const main = html("main", {}, desk.element, player.element);
let opened: OpenedFlight | CalibratedFlight | undefined;

function show(flight?: OpenedFlight | CalibratedFlight, name = INVITATION): void {
  opened?.remove();
  opened = flight;
  subtitle.data = name;
  player.element.hidden = flight !== undefined;
  if (flight) main.append(flight.element);
}

function calibrate(found: Promise<DroppedFile[]>): void {
  const request = found.then((files) => ({ files }));
  void desk.run("Calibrating", "calibrate", request, (done) =>
    show(new CalibratedFlight(done, () => show()), done.record.name),
  );
}

function open(found: Promise<DroppedFile[]>, align: Alignment = "none"): void {
  const request = found.then((files) => ({ files, align }));
  const actions = {
    realign: (other: Alignment) => open(found, other),
    calibrate: () => calibrate(found),
    close: () => show(),
  };
  const done = (fused: Fused): void => show(new OpenedFlight(fused, align, actions), fused.record.name);
  // A flight may fail to start for want of a calibration.
  void desk.run("Fusing", "fuse", request, done, button("Calibrate", actions.calibrate));
}

const race = (): void =>
  void desk.run("Racing", "race", Promise.resolve(undefined), (result) => desk.show("race", ...raceResult(result)));

acceptDrops(open);
document.body.append(
  masthead(
    subtitle,
    ...picker("Open a folder", "webkitdirectory", open),
    ...picker("Open files", "multiple", open),
    button("Race JS against WASM", race),
  ),
  main,
);
player.play().catch((error) => desk.fail(error));
