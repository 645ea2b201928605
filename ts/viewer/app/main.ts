// The viewer's page.
import type { TruthOptions } from "../record/truth";
import type { Drop, DroppedFile } from "../tasks/messages";
import { button, html, masthead } from "../views/dom";
import { CalibratedFlight } from "./calibrated";
import { Desk } from "./desk";
import { acceptDrops, givenText, picker } from "./files";
import { OpenedFlight } from "./opened";
import { Player } from "./player";
import { raceResult } from "./race-result";
import { TaskError } from "./task-worker";

const INVITATION = "A simulated flight, fused live. Drop in your own: no data leaves this page.";

const subtitle = document.createTextNode(INVITATION);
const player = new Player();
let opened: OpenedFlight | CalibratedFlight | undefined;
const desk = new Desk({
  setBusy(isBusy) {
    player.isHeld = isBusy;
    if (!isBusy && opened instanceof OpenedFlight) opened.showOptions();
  },
  shownName: () => opened?.name,
});
const main = html("main", {}, desk.element, player.element);

function show(flight?: OpenedFlight | CalibratedFlight): void {
  opened?.remove();
  opened = flight;
  subtitle.data = flight?.name ?? INVITATION;
  player.element.hidden = flight !== undefined;
  if (flight) main.append(flight.element);
}

function close(): void {
  desk.abandon();
  show();
}

const labelOf =
  (doing: string) =>
  (request?: Drop): string =>
    `${doing} ${request ? givenText(request.files) : "the files"}`;

function calibrate(found: Promise<DroppedFile[]>, chosen?: string): void {
  const replay = (file: DroppedFile): void =>
    open(
      found.then((files) => [...files.filter(({ path }) => path !== file.path), file]),
      file.path,
    );
  void desk.run({
    name: "calibrate",
    label: labelOf("calibrating"),
    request: found.then((files) => ({ files, chosen })),
    done: (calibrated) => show(new CalibratedFlight(calibrated, replay, close)),
  });
}

function open(found: Promise<DroppedFile[]>, chosen?: string, options?: TruthOptions): void {
  const actions = {
    choose: (path: string) => open(found, path),
    compare: (other: TruthOptions) => open(found, chosen, other),
    calibrate: () => calibrate(found, chosen),
    close,
  };
  void desk.run({
    name: "fuse",
    label: labelOf(options ? "changing the comparison with the truth of" : "fusing"),
    request: found.then((files) => ({ files, chosen, ...options })),
    done: (fused) => show(new OpenedFlight(fused, options ?? {}, actions)),
    // A flight may fail to start for want of a calibration.
    wayOut: (error) =>
      error instanceof TaskError && error.failure.mayCalibrate && button("Calibrate", actions.calibrate),
  });
  if (options && opened instanceof OpenedFlight) opened.showOptions(options);
}

const race = (): void =>
  void desk.run({ name: "race", label: () => "racing", request: Promise.resolve(undefined), done: raceResult });

const yard = (): void =>
  void desk.run({
    name: "yard",
    label: () => "simulating a trip out of a hall and back",
    request: Promise.resolve(undefined),
    done: (fused) => show(new OpenedFlight(fused, {}, { close })),
  });

acceptDrops(open);
document.body.append(
  masthead(
    subtitle,
    ...picker("Open a folder", "webkitdirectory", open),
    ...picker("Open files", "multiple", open),
    button("Go outdoors", yard),
    button("Race JS against WASM", race),
  ),
  main,
);
player.play().catch((error) => desk.fail(error));
