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
