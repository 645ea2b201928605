import { writeFileSync } from "node:fs";
import { blockedPath } from "../../ts/simulation/faults";
import { simulate } from "../../ts/simulation/simulate";
import { workspace } from "../cli/command";
import { until } from "../live/board";
import { watching } from "../live/watched";
import { browser, card, describeInBrowser, overflows } from "./browser";

const { path } = workspace();
const ODD = "<b>hall</b>";
const corners = [-3, 3].flatMap((x) => [-3, 3].flatMap((y) => [0.3, 3].map((z) => [x, y, z])));
const anchors = Object.fromEntries(corners.map((corner, index) => [index ? 100 + index : ODD, corner]));
const room = simulate("room", { duration: 18, anchors, antennas: { tag: [0, 0, 0] }, imu: { rate: 50 } });
const samples = [...room.samples(blockedPath(ODD, 9, 5, 1.5))];
const between = (from, to) => samples.filter(({ time }) => time >= from && time < to);
writeFileSync(path("site.yaml"), JSON.stringify(room.config));

describeInBrowser("live --view", () => {
  const [open, watch] = [browser(), watching()];
  const says = (page, label, text) => page.getByLabel(label, { exact: true }).filter({ hasText: text }).waitFor();
  const secondsShown = async (page) => parseFloat(await page.locator(".scrubber .time").textContent());

  test("a phone follows the flight, names its fault, and never takes an old pose for the present", async () => {
    const run = await watch(path("site.yaml"), "--view");
    const tab = await open(run.url, { viewport: { width: 360, height: 740 } });
    const { page } = tab;
    await says(page, "Now", /^Waiting.*Needs/);

    run.send([...between(0, 8), { type: "getPose" }]);
    await until(() => run.lines.some(({ type }) => type === "pose"));
    const { position, protection } = run.lines.findLast(({ type }) => type === "estimate");
    const place = position.map((part, axis) => `${"xyz"[axis]} ${part.toFixed(2)}`).join(" ");
    await says(page, "Now", place);
    await says(page, "Now", `horizontal ${protection.horizontal.toFixed(2)} m`);
    await says(page, "Now", "8 of 8 pairs ok");
    await card(page, "tag to 101, m").waitFor();

    await page.getByRole("button", { name: "Pause" }).click();
    run.send(between(8, 18));
    await says(page, "Now", /^No pose for/);
    expect(await page.getByLabel("Now", { exact: true }).textContent()).not.toContain("Position");
    expect(await secondsShown(page)).toBeLessThan(8);
    await page.getByRole("button", { name: "Follow" }).click();
    await says(page, "Verdict", `Ranges to anchor ${ODD}`);
    expect(await overflows(page)).toBe(false);
    expect(tab.requests.filter((url) => !url.startsWith(run.url))).toEqual([]);
    await page
      .getByRole("button", { name: /^Show \d/ })
      .first()
      .click();
    await page.getByRole("button", { name: "Follow" }).waitFor();

    run.child.stdin.end();
    await says(page, "Now", /^Not connected/);
    // In real time the solver has a thread of its own.
    const next = await watch(path("site.yaml"), "--realtime", "--view", new URL(run.url).port);
    await says(page, "Now", /^Waiting/);
    expect(await page.locator(".dashboard").count()).toBe(0);
    next.send(between(0, 3));
    await card(page, "tag to 101, m").waitFor();
    // The browser reports each request that found no server.
    expect(tab.errors.splice(0).filter((error) => !/net::ERR_/.test(error))).toEqual([]);
  });
});
