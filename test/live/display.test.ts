import { Display } from "../../ts/cli/display";
import { warn } from "../../ts/cli/terminal";
import { setupOf, startBoard } from "./board";
import { eastUpLeft } from "./flight";

const { keys, samples } = eastUpLeft();

// eslint-disable-next-line no-control-regex -- these are the only codes that it may send
const OWN_CODES = /\r\x1b\[J|\x1b\[\?7[lh]|\x1b\[\d+A$/g;

async function start(more = {}, columns = 100) {
  const board = await startBoard({ ...keys, ...more });
  const terminal = { writes: [], isStalled: false };
  const write = (text, done) => (terminal.writes.push(text), terminal.isStalled ? (terminal.resume = done) : done());
  const screen = { stream: { write }, size: () => ({ columns, rows: 24 }), now: () => board.time.now };
  const display = new Display(await setupOf({ ...keys, ...more }), screen);
  board.session.links.push(display);
  const deliver = (sample) => (display.hear(sample), board.session.accept(sample));
  const lines = () => terminal.writes.at(-1).replace(OWN_CODES, "").split("\n").slice(0, -1);
  return { ...board, terminal, lines, fly: (end, given = samples) => board.play(given, end, { deliver }) };
}

test("the display shows the phase, the position and the rates, and then the silence", async () => {
  const { fly, lines, terminal, session } = await start();
  await fly(2.2);
  expect(terminal.writes.at(-1).endsWith(`\x1b[${lines().length}A`)).toBe(true);
  expect(lines()).toEqual(
    expect.arrayContaining([
      expect.stringMatching(/^Position +x -(1\.0|0\.9)\d {2}y 0\.[45]\d {2}z (1\.0|0\.9)\d {2}± 0\.\d\d m$/),
      expect.stringMatching(/^Bounds +horizontal \d\.\d\d m, vertical \d\.\d\d m, heading /),
      expect.stringMatching(/^Weakest +\w/),
      expect.stringMatching(/^imu +200 Hz {2}ok$/),
      expect.stringMatching(/^ranges +\d+ Hz {2}ok: (\d+) of \1 pairs ok$/),
    ]),
  );
  await fly(6, []);
  expect(lines().join("\n")).toMatch(/^Phase +lost\n.*Position +unknown\n.*imu +0 Hz {2}silent/s);
  await session.finish();
});

test("a user's text stays text, within the terminal's width", async () => {
  const { fly, lines, session } = await start({}, 40);
  session.connect(`\x1b[2J\n\u202e${"x".repeat(50)}`, true);
  await fly(0.5);
  expect(lines().at(-1)).toMatch(/^Links +\?\[2J\?\?x+…$/);
  expect(Math.max(...lines().map(({ length }) => length))).toBe(40);
  await session.finish();
});

test("a stalled terminal is not written to, and its warnings come later, above the display", async () => {
  const { fly, lines, terminal, session } = await start();
  terminal.isStalled = true;
  await fly(0.5);
  warn("the sky is falling");
  await fly(1.5);
  expect(terminal.writes).toHaveLength(1);
  terminal.isStalled = false;
  terminal.resume();
  await fly(1.8);
  expect(lines().slice(0, 2)).toEqual(["warning: the sky is falling", expect.stringMatching(/^Phase/)]);
  await session.finish();
});
