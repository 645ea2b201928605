// Columns whose names start or end with words of the user's own, such as the name of a body.
import { type Column, columnOf, matches } from "./columns";

/** Words that make an x something other than a place. */
const OTHER_QUANTITY =
  /^([vawqgmbfd]|sd|std|dev|sigma|var|cov|err|error|bias|rate|speed|twist|force|torque|euler|dot|delta|(vel|acc|gyr|mag|ang|rot|ori|quat|grav|lin)[a-z]*)$/;
const MAX_WORDS = 8;

export interface Affix {
  words: string[];
  isPrefix: boolean;
}

function wordsOf({ label, unit }: Column): string[] {
  const name = label.replace(/\s*[[(][^[\]()]{2,}[\])]$|\s*[[(]m[\])]$/, "").replace(/([a-z])([A-Z])/g, "$1 $2");
  const words = name.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];
  return words.at(-1) === unit ? words.slice(0, -1) : words;
}

/** Those that have the affix are known by the rest of their names. */
export function withoutAffix(columns: Column[], { words, isPrefix }: Affix): Column[] {
  return columns.map((column) => {
    const own = wordsOf(column);
    const cut = own.splice(isPrefix ? 0 : -words.length, words.length);
    if (cut.join() !== words.join()) return column;
    const { key, stem } = columnOf(own.join("_"), 0);
    return { ...column, key, stem };
  });
}

/** Each column that has the name beside other words, with the fewest such words. */
export function affixesOf(columns: Column[], name: RegExp): { column: Column; affix: Affix }[] {
  return columns.flatMap((column) => {
    const own = wordsOf(column);
    if (own.length > MAX_WORDS || own.some((word) => OTHER_QUANTITY.test(word))) return [];
    const affix = own
      .slice(1)
      .flatMap((_, at) => [
        { words: own.slice(0, at + 1), isPrefix: true },
        { words: own.slice(-at - 1), isPrefix: false },
      ])
      .find((one) => matches(withoutAffix([column], one)[0], name));
    return affix ? { column, affix } : [];
  });
}
