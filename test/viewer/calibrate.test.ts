import { readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { parse } from "yaml";
import { distance } from "../../ts/geometry/vector";
import { workspace } from "../cli/command";
import { browser, describeInBrowser, host } from "./browser";
import { chooseFolder, download } from "./files";

const { cli, path } = workspace();

describeInBrowser("a calibration", () => {
  const open = browser();
  beforeAll(() => {
    cli("simulate", "unmeasured", "--out", "walk", "--duration", "20");
    const text = readFileSync(path("walk/flight.yaml"), "utf8");
    writeFileSync(path("walk/flight.yaml"), text.replace("vio:", '"<b>vio</script>":'));
    cli("calibrate", "walk", "--out", "node.yaml", "--report", "report.html");
  });

  test("has a report that fetches nothing, and shows names as text", async () => {
    const { page, requests } = await open(pathToFileURL(path("report.html")).href);
    expect(await page.locator("ellipse").count()).toBe(12);
    expect(await page.locator(".verdict.good").innerText()).toMatch(
      /fit to fly\s+Wrote node.yaml. Next: viral-fusion check node.yaml/,
    );
    expect(await page.getByText('"revealed" if the motion showed it').count()).toBe(1);
    expect(await page.getByText("<b>vio</script> scale").count()).toBe(1);
    expect(requests.filter((other) => other !== page.url())).toEqual([]);
  });

  test("is a button in the viewer, which offers the command's file", async () => {
    const { page } = await open(await host("dist/viewer"));
    await chooseFolder(page, path("walk"));
    await page.getByRole("heading", { name: /anchors are unknown.*press Calibrate/ }).waitFor();
    await page.getByRole("button", { name: "Calibrate" }).click();
    const saved = await download(page, "Download calibrated");
    const [ours, nodes] = [saved, path("node.yaml")].map((file) => parse(readFileSync(file, "utf8")));
    expect(ours.ranges.file).toBe("ranges.csv");
    const [a, b] = [ours, nodes].map(({ anchors }) => anchors[102].position ?? anchors[102]);
    expect(distance(a, b)).toBeLessThan(0.001);

    await page.getByRole("button", { name: "Replay with it" }).click();
    const choice = page.getByRole("combobox", { name: /Flight file/ });
    expect(await choice.inputValue()).toBe("walk/walk-calibrated.yaml");
    expect(await page.locator(".verdict h2:visible").innerText()).not.toMatch(/unknown|Do not trust/);
    await choice.selectOption("flight.yaml");
    await page.getByRole("heading", { name: /anchors are unknown/ }).waitFor();
  });

  test("is refused in the viewer, with the cause, where it contradicts the given anchors", async () => {
    cli("simulate", "room", "--out", "swapped", "--duration", "12");
    const keys = parse(readFileSync(path("swapped/flight.yaml"), "utf8"));
    const anchors = { ...keys.anchors, 100: keys.anchors[101], 101: keys.anchors[100] };
    writeFileSync(path("swapped/flight.yaml"), JSON.stringify({ ...keys, anchors }));
    const { page } = await open(await host("dist/viewer"));
    await chooseFolder(page, path("swapped"));
    await page.getByRole("button", { name: "Calibrate" }).click();
    await page.getByText(/contradicts the set-up.* 100 and 101 are swapped/).waitFor();
    expect(await page.getByText("Download calibrated").count()).toBe(0);
  });
});
