// Writes a LinkTrack's frames field by field, in the order of the maker's structs.
const whole = (value, size) => Array.from({ length: size }, (_, byte) => (value >> (8 * byte)) & 255);
const unused = (size) => Array(size).fill(0);
const mm = (metres) => whole(Math.round(1000 * metres), 3);
const summed = (bytes) => Buffer.from([...bytes, bytes.reduce((a, b) => a + b) % 256]);
const sized = (mark, body) => summed([0x55, mark, ...whole(body.length + 5, 2), ...body]);
const [ANCHOR, TAG] = [1, 2];
const node = ({ anchor, range, role = ANCHOR }) => [role, Number(anchor), ...mm(range), 180, 160];

export const FRAMES = {
  tag0({ id, localMs, ranges }) {
    const slots = unused(8).flatMap((_, slot) => mm(ranges.find(({ anchor }) => anchor === `${slot}`)?.range ?? 0));
    return summed([
      0x55,
      1,
      Number(id),
      TAG,
      ...unused(18),
      ...slots,
      ...unused(62),
      ...whole(localMs, 4),
      ...unused(15),
    ]);
  },
  node2({ id, localMs, ranges }) {
    const nodes = ranges.flatMap((range) => [...node(range), ...unused(6)]);
    return sized(4, [TAG, Number(id), ...unused(96), ...whole(localMs, 4), ...unused(12), ranges.length, ...nodes]);
  },
  node3: ({ id, localMs, ranges }) =>
    sized(5, [TAG, Number(id), ...whole(localMs, 4), ...unused(10), ranges.length, ...ranges.flatMap(node)]),
};
