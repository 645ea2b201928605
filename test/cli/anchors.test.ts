import { readFileSync, writeFileSync } from "node:fs";
import { parse, stringify } from "yaml";
import { workspace } from "./command";

const { cli, path } = workspace();

test("run finds anchors that are all unknown, names them, and writes MCAP and a report", () => {
  cli("simulate", "room", "--out", "flight", "--duration", "25");
  const flight = parse(readFileSync(path("flight/flight.yaml"), "utf8"));
  flight.anchors = Object.fromEntries([...Object.keys(flight.anchors), "unheard"].map((id) => [id, "unknown"]));
  writeFileSync(path("flight/flight.yaml"), stringify(flight));
  const { status, stdout } = cli("run", "flight", "--out", "a.mcap", "--report", "a.html");
  expect(status).toBe(0);
  expect(stdout).toMatch(/^Ended degraded: .*the odometry's frame$/m);
  expect(stdout.match(/^Anchor 10\d was found at \[/gm)).toHaveLength(4);
  expect(stdout).toMatch(/^Anchor unheard was not found. It needs ranges to it$/m);
  expect(stdout).not.toMatch(/Do not trust/);
  expect(cli("check", "flight").stdout).toMatch(/^No anchor has a given place/m);
});
