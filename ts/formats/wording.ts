const MAX_SHOWN = 40;

/** A user's text inside a message: quoted, short, and with no character that a terminal would act on. */
export function quoted(text: string): string {
  return `"${printable(text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}…` : text)}"`;
}

export const printable = (text: string): string => text.replace(/\p{Cc}/gu, "?");

export function listed(items: readonly string[], most = 24): string {
  const shown = items.slice(0, most).map((item) => printable(item.slice(0, 2 * MAX_SHOWN)));
  return shown.join(", ") + (items.length > most ? ` and ${items.length - most} more` : "");
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

export const percentText = (share: number): string => `${Math.round(100 * share)} %`;

export const capital = (text: string): string => text[0].toUpperCase() + text.slice(1);

/** A title from a sentence, such as "the barometer", as a row's label. */
export const asLabel = (title: string): string => capital(title.replace(/^the /, ""));

export const secondsText = (seconds: number): string => `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`;
