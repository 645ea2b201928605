/** Edits that turn one word into the other: a letter added, lost, changed, or swapped with the next. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped =
        i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? rows[i - 2][j - 2] + 1 : Infinity;
      row[j] = Math.min(
        rows[i - 1][j] + 1,
        row[j - 1] + 1,
        rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped,
      );
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

const plain = (word: string): string =>
  word
    .slice(0, 100)
    .toLowerCase()
    .replace(/[\s_-]/g, "");

/** The known word that `word` is most likely a slip for. */
export function suggestion(word: string, known: readonly string[]): string | undefined {
  const typed = plain(word);
  const distances = known.map((other) => editDistance(typed, plain(other)));
  const least = distances.reduce((a, b) => Math.min(a, b), Infinity);
  if (least <= Math.max(1, typed.length / 3) && least < typed.length) return known[distances.indexOf(least)];
  const holding = known.filter((other) => typed.length > 2 && plain(other).includes(typed));
  return holding.length === 1 ? holding[0] : undefined;
}
