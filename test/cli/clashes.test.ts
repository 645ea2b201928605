import { linkSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { expectRefusal, workspace } from "./command";

const { cli, path } = workspace();
const FILES = {
  "flight.yaml": "anchors: anchors.csv\nantennas: { tag: [0, 0, 0] }\nranges: { file: ranges.csv }\n",
  "anchors.csv": "id,x,y,z\nA,0,0,0\nB,5,0,0\nC,0,5,0\n",
  "ranges.csv": "time,anchor,range\n0,A,1\n0.1,B,4\n",
};
for (const [name, text] of Object.entries(FILES)) writeFileSync(path(name), text);
symlinkSync(".", path("here"));
symlinkSync("ranges.csv", path("soft.csv"));
linkSync(path("ranges.csv"), path("hard.csv"));

test.each([
  ["run here --out ranges.csv", "input"],
  ["run . --out soft.csv", "input"],
  ["run . --out new.tum --summary hard.csv", "input"],
  ["run . --out new.tum --report here/new.tum", "output"],
  ["live . --calibration here/anchors.csv", "input"],
  ["live . --calibration soft.csv", "input"],
  ["live . --calibration new.json --record here/new.json", "output"],
])("%s would overwrite an %s", (words, what) => {
  expectRefusal(cli(...words.split(" ")), new RegExp(`would overwrite the ${what}`));
  for (const [name, text] of Object.entries(FILES)) expect(readFileSync(path(name), "utf8")).toBe(text);
});
