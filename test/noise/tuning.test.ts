import { readFileSync, writeFileSync } from "node:fs";
import { TUNING } from "../../ts/config/tuning";

const PAGE = "docs/tuning.md";
const TABLE = /(^\|.*\n)+/m;

test("the tuning page lists the figures (UPDATE_DOCS=1 rewrites it)", () => {
  const source = readFileSync("ts/config/tuning.ts", "utf8");
  const rows = Object.entries(TUNING).map(([name, value]) => {
    const [, reason, unit] = source.match(new RegExp(`/\\*\\* (.*) \\[(.*)\\] \\*/\\n  ${name}:`));
    return [`\`${name}\``, unit === "1" ? value : `${value} ${unit}`, reason];
  });
  const table = [["Figure", "Value", "Reason"], Array(3).fill("---"), ...rows]
    .map((row) => `| ${row.join(" | ")} |\n`)
    .join("");
  if (process.env.UPDATE_DOCS) writeFileSync(PAGE, readFileSync(PAGE, "utf8").replace(TABLE, table));
  const unpadded = readFileSync(PAGE, "utf8").match(TABLE)[0].replace(/ +/g, " ").replace(/-{3,}/g, "---");
  expect(unpadded).toBe(table);
});

test("there are at most 50 figures", () => {
  expect(Object.keys(TUNING).length).toBeLessThanOrEqual(50);
});
