import { writeFileSync } from "node:fs";
import { expectRefusal, workspace } from "./command";

const { cli, path } = workspace();
writeFileSync(path("survey.csv"), "from,to,range\nA,B,4\nB,A,4\nA,B,31\nA,C,3\nC,B,5\nA,D,5\nB,D,3\nC,D,5\n");

test("prints the anchors as JSON, and warns of the rows it ignored", () => {
  const { stdout, stderr } = cli("survey", "survey.csv", "--anchors", "A,B,C", "--height", "1.5", "--json");
  expect(JSON.parse(stdout).anchors).toEqual({ A: [0, 0, 1.5], B: [4, 0, 1.5], C: [expect.closeTo(0), -3, 1.5] });
  expect(stderr).toMatch(/ignored 3 rows/);
});

test("prints tables, with a height for each anchor", () => {
  const { stdout } = cli("survey", "survey.csv", "--anchors", "A,B,C", "--height", "0,0,1.8");
  expect(stdout).toMatch(/^C +0.000 +-2.400 +1.800$/m);
  expect(stdout).toMatch(/^A to B +4.000 +0.000 +0.000 +2 +1$/m);
});

test("warns when more than three anchors fit poorly", () => {
  expect(cli("survey", "survey.csv", "--anchors", "A,B,C,D")).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/residuals exceed/),
  });
});

test.each([
  [["--anchors", "A,B,E"], /survey.csv: No range joins anchor E/],
  [["--anchors", "A,B,C", "--height", "1,2"], /one for each of the 3/],
  [["--anchors", "A,B,C", "--height", "tall"], /--height.*Give metres/],
])("refuses %j", (words, message) => expectRefusal(cli("survey", "survey.csv", ...words), message));

test.each(["A,B,10.9m", "from,to,range\nA,B,10.9m", "from,to,range\nA,B,ten", "P,Q,10.9 m"])(
  "a malformed first row is reported: %j",
  (top) => {
    writeFileSync(path("spoilt.csv"), `${top}\nA,B,4\nA,C,3\nC,B,5\n`);
    const line = top.split("\n").length;
    expect(cli("survey", "spoilt.csv", "--anchors", "A,B,C").stderr).toContain(`spoilt.csv:${line}:`);
  },
);

test("anchors kilometres apart get a word on units, until one is given", () => {
  writeFileSync(path("far.csv"), "A,B,10000\nA,C,7500\nC,B,12500\n");
  expect(cli("survey", "far.csv", "--anchors", "A,B,C").stderr).toMatch(/10000 m apart.*--unit/);
  expect(cli("survey", "far.csv", "--anchors", "A,B,C", "--unit", "mm")).toMatchObject({ status: 0, stderr: "" });
});
