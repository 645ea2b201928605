import { pathToFileURL } from "node:url";
import { dropout } from "../../ts/simulation/faults";
import { simulate } from "../../ts/simulation/simulate";
import { workspace } from "../cli/command";
import { browser, card, describeInBrowser } from "./browser";
import { culpritsOf, recorded } from "./recording";

const { cli, path } = workspace();

test("a flight on differences alone blames them for their silence, and no anchor", async () => {
  const flight = simulate("room", { duration: 12, imu: { rate: 50 }, ranges: null, tdoa: { rate: 60 } });
  expect(culpritsOf((await recorded(flight, dropout("tdoa", 5, 3))).build())).toEqual(["the TDoA"]);
});

describeInBrowser("their report", () => {
  const open = browser();

  test("has their table and each link, and nothing of ranges", async () => {
    cli("simulate", "room", "--out", "flight", "--duration", "6", "--with", "tdoa", "--without", "ranges");
    const { stdout } = cli("run", "flight", "--out", "a.tum", "--report", "a.html");
    expect(stdout).toMatch(/^tdoa +1200 /m);
    const { page } = await open(pathToFileURL(path("a.html")).href);
    const table = card(page, "TDoA, as learned");
    await table.scrollIntoViewIfNeeded();
    expect(Number(await table.locator("td").nth(1).textContent())).toBeCloseTo(0.08, 1);
    expect(await page.getByText(/^Range/).count()).toBe(0);
    expect(await page.getByText(/^(TDoA residuals|TDoA bias by anchor, m|Links|Anchor 100)$/).count()).toBe(4);
  });
});
