import { readFileSync, writeFileSync } from "node:fs";
import * as z from "zod/mini";
import { configSchema } from "../../ts/estimator/settings";

const PAGE = "docs/configuration.md";

function rows(schema, prefix = "") {
  return Object.entries(schema.properties).flatMap(([key, value]) => {
    if (key === "mount" && prefix !== "imu.") return [[`\`${prefix}mount\``, "", "As `imu.mount`."]];
    const inner = value.additionalProperties?.properties ? value.additionalProperties : value;
    const isGroup = inner.properties && !inner.properties.w && !inner.properties.version;
    const fallback = value.default === undefined || isGroup ? "" : `\`${JSON.stringify(value.default)}\``;
    const own = value.description ? [[`\`${prefix}${key}\``, fallback, value.description]] : [];
    return [...own, ...(isGroup ? rows(inner, `${prefix}${key}.${inner === value ? "" : "NAME."}`) : [])];
  });
}

test("the reference page lists the schema's keys (UPDATE_DOCS=1 rewrites it)", () => {
  const expected = rows(z.toJSONSchema(configSchema, { io: "input" }));
  const lines = [["Key", "Default", "Meaning"], ["---", "---", "---"], ...expected].map(
    (row) => `| ${row.join(" | ")} |\n`,
  );
  if (process.env.UPDATE_DOCS) writeFileSync(PAGE, readFileSync(PAGE, "utf8").replace(/(^\|.*\n)+/m, lines.join("")));
  const [table] = readFileSync(PAGE, "utf8").match(/(^\|.*\n)+/m);
  const cells = table
    .trimEnd()
    .split("\n")
    .slice(2)
    .map((line) =>
      line
        .split("|")
        .slice(1, -1)
        .map((cell) => cell.trim()),
    );
  expect(cells).toEqual(expected);
});
