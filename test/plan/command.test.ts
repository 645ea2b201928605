import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { parse } from "yaml";
import { expectRefusal, workspace } from "../cli/command";
import { browser, card, describeInBrowser, overflows } from "../viewer/browser";
import { cutOff, PHONE } from "../viewer/layout";

const { cli, path } = workspace();
const text = (name) => readFileSync(path(name), "utf8");
const AREA = ["--area", "0,0,12,8"];
const RIG = `# Our hall
anchors:
  "<b>door, left": [0, 4, 2.5] # Already up
antennas: { tag: [0, 0, 0] }
imu: { file: imu.csv }
odometry: { ../imu: {} }
obstacles:
  "</script>rack": { from: [7, 5, 3], to: [5, 3, 0] }
`;

let summary;
beforeAll(() => {
  writeFileSync(path("rig.yaml"), RIG);
  writeFileSync(path("bare.yaml"), "antennas: { tag: [0, 0, 0] }\n");
  mkdirSync(path("new"));
  // The fewest that can cover it: no anchor sees both the near and the far face of the rack, and each needs three.
  const words = ["--place", "6", "--heights", "0.5,3", "--out", "new/flight.yaml", "--report", "plan.html", "--json"];
  summary = JSON.parse(cli("plan", "rig.yaml", ...AREA, ...words).stdout);
});

test("--place keeps the file and its anchors, and the new file plans the same", () => {
  expect(summary).toMatchObject({ placed: ["1", "2", "3", "4", "5", "6"], covered: 1 });
  expect(text("new/flight.yaml")).toMatch(/# Our hall[^]*# Already up/);
  expect(parse(text("new/flight.yaml"))).toMatchObject({ anchors: summary.anchors, imu: { file: "../imu.csv" } });
  expect(summary.anchors["<b>door, left"]).toEqual([0, 4, 2.5]);
  const { median, worst } = summary.horizontal;
  expect(cli("plan", "new", ...AREA).stdout).toMatch(
    new RegExp(`Horizontal RMSE +${median.toFixed(3)} +${worst.toFixed(3)}`),
  );
});

test("simulate flies that file over an area and along a path, and run follows it", () => {
  expect(cli("simulate", "new/flight.yaml", ...AREA, "--duration", "12", "--out", "over").status).toBe(0);
  expect(cli("simulate", "new/flight.yaml", "--path", "over/truth/truth.tum", "--out", "along").stdout).toMatch(
    /^Wrote 12 s/,
  );
  expect(parse(text("along/flight.yaml")).odometry["../imu"].file).toMatch(/^odometry\.\d\.tum$/);
  // Only the rack's shadow is worth a warning.
  expect(cli("run", "along", "--out", "along.tum").stderr).toMatch(
    /^(warning: Ranges to anchor .* stopped coming.*\n)+$/,
  );
  const { positionRmse } = JSON.parse(cli("eval", "along.tum", "over/truth/truth.tum", "--from", "5", "--json").stdout);
  expect(positionRmse).toBeLessThan(0.3);
});

test.each([
  ["plan new --area 0,0,0,8", /--area 0,0,0,8: is empty/],
  ["plan new --area 0,0,12,8 --fly 2,1", /--fly 2,1: is the wrong way round.*1,2/],
  ["plan new --area 5.5,3.5,6,4", /obstacles: fill the whole area/],
  ["plan bare.yaml --area 0,0,12,8", /bare.yaml: anchors: is missing/],
  ["plan bare.yaml --area 0,0,12,8 --place 4 --heights 6,0.5 --out no.yaml", /--heights 6,0.5: is the wrong way round/],
  ["plan bare.yaml --area 0,0,12,8 --place 65 --heights 1,2 --out no.yaml", /--place.*from 1 to 64/],
  ["plan bare.yaml --area 0,0,12,8 --place 4 --out no.yaml", /--place needs --heights/],
  ["plan rig.yaml --area 0,0,12,8 --place 4 --heights 1,2 --out rig.yaml", /would overwrite the input/],
  ["simulate rig.yaml --out no.yaml", /needs --area or --path/],
])("refuses %s", (line, message) => {
  expectRefusal(cli(...line.split(" ")), message);
  expect([existsSync(path("no.yaml")), text("rig.yaml")]).toEqual([false, RIG]);
});

describeInBrowser("a plan's report", () => {
  const open = browser();

  test("draws each map with the obstacle where it stands, fetches nothing, and fits a phone", async () => {
    const { page, requests } = await open(pathToFileURL(path("plan.html")).href, PHONE);
    expect(await page.locator("svg.map").count()).toBe(6);
    expect(await page.locator("h2").first().textContent()).toContain(
      `${summary.horizontal.median.toFixed(3)} m across`,
    );
    const map = card(page, "Horizontal RMSE");
    const [area, rack] = await Promise.all([".cells", ".obstacle"].map((part) => map.locator(part).boundingBox()));
    expect([(rack.x - area.x) / area.width, rack.height / area.height]).toEqual(
      [5 / 12, 2 / 8].map((share) => expect.closeTo(share, 1.5)),
    );
    expect(await map.locator(".obstacle").textContent()).toContain("</script>rack");
    const tips = await map.locator(".cells title").allTextContents();
    expect(Math.max(...tips.map((tip) => parseFloat(tip.split(": ")[1])))).toBeCloseTo(summary.horizontal.worst, 2);
    const marks = (await map.locator(".anchor title").allTextContents()).join("\n").split("\n");
    expect(marks.sort()).toEqual(
      Object.entries(summary.anchors)
        .map(([id, at]) => `${id}: ${at.join(", ")}`)
        .sort(),
    );
    expect([await overflows(page), await cutOff(page)]).toEqual([false, []]);
    expect(requests.filter((other) => other !== page.url())).toEqual([]);
  });
});
