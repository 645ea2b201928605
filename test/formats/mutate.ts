const TELLING = Buffer.from('\0\xff\x7f\x80\n\r"\t ,;.-e9#[]{}:&*', "latin1");

/** A copy with a few random edits. */
export function mutate(original, random) {
  const below = (count) => Math.floor(random.uniform() * count);
  let bytes = Buffer.from(original);
  for (let edits = 1 + below(4); edits > 0; edits--) {
    const at = below(bytes.length);
    const [before, after] = [bytes.subarray(0, at), bytes.subarray(at)];
    const kind = below(8);
    if (kind < 2) bytes[at] = below(256);
    else if (kind < 4) bytes[at] = TELLING[below(TELLING.length)];
    else if (kind === 4) after.subarray(0, 1 + below(8)).fill(below(2) * 255);
    else if (kind === 5) bytes = Buffer.concat([before, after.subarray(1 + below(20))]);
    else if (kind === 6)
      bytes = Buffer.concat([before, bytes.subarray(below(bytes.length)).subarray(0, below(60)), after]);
    else bytes = before;
  }
  return bytes;
}
