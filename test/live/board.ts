import { folderOf, memorySource } from "../../ts/formats/source";
import { createFusion } from "../../ts/live/fusion";
import { openLinks, planLinks } from "../../ts/live/links";
import { Session } from "../../ts/live/session";
import { loadSetup } from "../../ts/flight/setup";

export const EPOCH = 1_700_000_000;

/** Waits for a condition, however slow the machine is. */
export async function until(condition) {
  for (let turn = 0; !condition(); turn++)
    await new Promise((next) => (turn < 50 ? setImmediate(next) : setTimeout(next, 5)));
}

export const setupOf = (keys) => loadSetup(memorySource("flight.yaml", JSON.stringify(keys)), folderOf([]), () => {});

/** A session with real links, whose clock moves only when the test moves it. */
export async function startBoard(
  keys,
  { inputs = ["-"], mavlink = undefined, rate = "step", record = undefined } = {},
) {
  const setup = await setupOf(keys);
  const seen = { estimates: [], poses: [], statuses: [], warnings: [], notes: [] };
  const time = { now: 0, epoch: EPOCH };
  const clock = { steady: () => time.now, board: () => time.epoch + time.now };
  const session = new Session(setup, { rate, clock, record, warn: (message) => seen.warnings.push(message) });
  session.links.push({
    estimate: (motion) => seen.estimates.push(motion.estimate),
    pose: (motion, boardTime) => seen.poses.push({ ...motion, boardTime, now: time.now }),
    status: (status) => seen.statuses.push({ ...status, now: time.now }),
    close() {},
  });
  session.solver = await createFusion(setup, session.listener);
  const links = openLinks(planLinks(setup, inputs, mavlink), setup, session, clock, (note) => seen.notes.push(note));
  for await (const link of links) session.links.push(link);

  let slices = 0;
  /** Runs the clock to `end` in slices of 10 ms, and delivers each sample when the clock reads its time. */
  async function play(samples, end, { deliver = (sample) => session.accept(sample), settle = async () => {} } = {}) {
    let next = samples.findIndex((sample) => sample.time >= slices / 100);
    while (slices / 100 < end) {
      slices++;
      for (; samples[next]?.time < slices / 100; next++) {
        time.now = samples[next].time;
        deliver({ ...samples[next], time: EPOCH + time.now });
      }
      time.now = slices / 100;
      if (slices % 10 === 0) session.tick();
      await settle();
    }
  }
  return { session, setup, clock, time, play, ...seen };
}
