import { readCalibration } from "../../ts/flight/calibration";
import { memorySource } from "../../ts/formats/source";
import { numberIn, splitCells } from "../../ts/formats/table/cells";
import { columnOf } from "../../ts/formats/table/columns";
import { decode, lineChunks } from "../../ts/formats/text";
import { utf16 } from "./reading";

async function streamed(bytes) {
  let text = "";
  for await (const chunk of lineChunks(memorySource("t.csv", bytes))) text += Buffer.from(chunk.bytes).toString();
  return text;
}
const fromLatin1 = (text) => decode(Buffer.from(text, "latin1"));

test.each([
  ["UTF-8", (text) => Buffer.from(text)],
  ["UTF-8 with a BOM", (text) => Buffer.from(`\ufeff${text}`)],
  ["UTF-16", utf16],
  ["big-endian UTF-16", (text) => utf16(text).swap16()],
])("%s keeps the characters that a chunk's end cuts", async (_, save) => {
  for (const shift of ["", "a", "ab"]) {
    const text = `${shift}${`${"🛰é".repeat(50)}\n`.repeat(500)}`;
    expect((await streamed(save(text))) === text).toBe(true);
  }
});

test("a byte that is no character keeps its place before a chunk of plain text", async () => {
  const [before, after] = ["a\n".repeat(65_535), "b\n".repeat(70_000)];
  const text = await streamed(Buffer.from(`${before}aé${after}`, "latin1"));
  expect(text === `${before}a\ufffd${after}`).toBe(true);
});

test("bytes that all grow threefold are all kept", async () => {
  const bytes = Buffer.from(`${"°".repeat(999)}\n`.repeat(300), "latin1");
  expect((await streamed(bytes)) === `${"\ufffd".repeat(999)}\n`.repeat(300)).toBe(true);
});

test("NULs that damage a number are not closed up", async () => {
  const text = "1,2.\x005\n2,3\0\0\0\x004\n";
  expect(await streamed(Buffer.from(text))).toBe(text);
});

test.each([
  ["time (µs)", "us"],
  ["time_µsec", "us"],
  ["gx [°/s]", "deg/s"],
  ["gx (°·s-1)", "deg/s"],
  ["azimuth (°)", "deg"],
  ["ax (m/s²)", "m/s2"],
])("the Latin-1 header %s has its unit", (label, unit) => {
  expect(columnOf(fromLatin1(label), 0).unit).toBe(unit);
});

test("a Latin-1 no-break space parts thousands between semicolons", () => {
  const cells = splitCells(fromLatin1("1\xa0234,5;5\xa0120"), ";");
  expect(cells.map((cell) => numberIn(cell, ","))).toEqual([1234.5, 5120]);
});

test("a calibration in UTF-16 is judged as it is in UTF-8", async () => {
  const fault = (content) => readCalibration(memorySource("c.json", content)).catch(({ message }) => message);
  expect(await fault(utf16('{"anchors":3}'))).toEqual(await fault('{"anchors":3}'));
});
