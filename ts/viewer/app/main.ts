// The viewer's page.
import type { Alignment } from "../../evaluation/align";
import type { DroppedFile } from "../tasks/messages";
import { button, html, masthead } from "../views/dom";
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
let opened: OpenedFlight | undefined;

function show(flight?: OpenedFlight, name = INVITATION): void {
  opened?.remove();
  opened = flight;
  subtitle.data = name;
  player.element.hidden = flight !== undefined;
  if (flight) main.append(flight.element);
}

function open(found: Promise<DroppedFile[]>, align: Alignment = "none"): void {
  const request = found.then((files) => ({ files, align }));
  void desk.run("Fusing", "fuse", request, (fused) => {
    const actions = { realign: (other: Alignment) => open(found, other), close: () => show() };
    show(new OpenedFlight(fused, align, actions), fused.record.name);
  });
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
