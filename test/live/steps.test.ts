import { StepMender } from "../../ts/live/steps";

/** Each stream gives its stamp for the clock's time, or nothing. Returns how far each passed stamp is from that time. */
function errorsOf(streams, seconds = 8) {
  let now = 0;
  const errors = Object.fromEntries(Object.keys(streams).map((name) => [name, []]));
  const pass = ({ name, time, at }) => errors[name].push(Math.round(1000 * (time - at)) / 1000 + 0);
  const mender = new StepMender({ steady: () => now, board: () => now }, pass, () => {});
  for (let tick = 0; tick < 100 * seconds; tick++) {
    now = tick / 100;
    for (const [name, stampAt] of Object.entries(streams)) {
      const time = stampAt(now, tick);
      if (time !== undefined) mender.take(name, { name, time, at: now });
    }
  }
  mender.flush();
  return Object.fromEntries(Object.entries(errors).map(([name, all]) => [name, [...new Set(all)]]));
}
const steady = (now) => now;
const stepped = (step) => (now) => (now < 2 ? now : now + step);

test("a slow stream follows a step that it does not show by going back", () => {
  const slow = (now, tick) => (tick % 100 === 50 ? stepped(-0.4)(now) : undefined);
  expect(errorsOf({ fast: stepped(-0.4), slow })).toEqual({ fast: [0], slow: [0] });
});

test("one stream that leaves for another clock, and comes back, stays on the others'", () => {
  const away = (now) => (now >= 2 && now < 5 ? now + 1000 : now);
  expect(errorsOf({ away, steady })).toEqual({ away: [0], steady: [0] });
});

test("a large step of every stream is left to the estimator", () => {
  expect(errorsOf({ a: stepped(1000), b: stepped(1000) })).toEqual({ a: [0, 1000], b: [0, 1000] });
});

test("a stream that falls behind, or has a few stray stamps, is not moved", () => {
  const late = (now) => (now < 2 ? now : now < 3 ? undefined : now - 1);
  const stray = (now, tick) => (tick % 100 > 95 ? now - 50 : now);
  expect(errorsOf({ late, stray, steady })).toEqual({ late: [0, -1], stray: [0, -50], steady: [0] });
});

test("a small step forward is mended, in a slow stream too", () => {
  const slow = (now, tick) => (tick % 100 === 50 ? stepped(0.4)(now) : undefined);
  expect(errorsOf({ fast: stepped(0.4), slow })).toEqual({ fast: [0], slow: [0] });
  expect(errorsOf({ away: stepped(0.4), steady })).toEqual({ away: [0], steady: [0] });
});

test("a silence, or a late stream that sheds its backlog, is no step", () => {
  const silent = (now) => (now < 2 || now >= 3 ? now : undefined);
  const late = (now) => (now < 4 ? now - 0.5 : now);
  expect(errorsOf({ silent, late })).toEqual({ silent: [0], late: [-0.5, 0] });
});
