// Pages are built from nodes and never from markup, so that a user's text stays text.
export type Child = Node | string | undefined | false;
type Attributes = Record<string, string | number | undefined>;

const MOST_NARROW_COLUMNS = 4;

function filled<Kind extends Element>(element: Kind, attributes: Attributes, children: Child[]): Kind {
  setAttributes(element, attributes);
  element.append(...children.filter((child) => child !== undefined && child !== false));
  return element;
}

export function setAttributes(element: Element, attributes: Attributes): void {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, String(value));
  }
}

export const html = <Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] => filled(document.createElement(tag), attributes, children);

export const svg = <Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[Tag] =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export function button(label: string, onClick: () => void, attributes: Attributes = {}): HTMLButtonElement {
  const element = html("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", onClick);
  return element;
}

export const card = (title: string, ...children: Child[]): HTMLElement =>
  html("figure", { class: "card" }, html("figcaption", {}, title), ...children);

export const section = (title: string, hint: string, ...children: Child[]): HTMLElement =>
  html("section", {}, html("h2", {}, title), html("p", { class: "hint" }, hint), ...children);

/** One entry of a legend. `colour` names a custom property. */
export function key(colour: string, label: string, shape = "line"): HTMLElement {
  const swatch = html("i", { class: shape });
  swatch.style.color = `var(--${colour})`;
  return html("span", { class: "key" }, swatch, label);
}

export const legend = (...keys: Child[]): HTMLElement => html("div", { class: "legend" }, ...keys);

/** The first row is the head. Each cell carries its heading, for a screen too narrow for the columns. */
export function table([head, ...rows]: string[][]): HTMLElement {
  const line = (cells: string[]): HTMLElement =>
    html("tr", {}, ...cells.map((cell, column) => html("td", { "data-heading": head[column] }, cell)));
  return html(
    "table",
    { class: head.length > MOST_NARROW_COLUMNS ? "wide" : undefined },
    html("thead", {}, html("tr", {}, ...head.map((cell) => html("th", {}, cell)))),
    html("tbody", {}, ...rows.map(line)),
  );
}

/** Words that change wrap in full, and never give room back, so that what is below them does not jump to and fro. */
export function keepHeight(element: HTMLElement, isAfresh: boolean): void {
  if (isAfresh) element.style.minHeight = "";
  element.style.minHeight = `${element.getBoundingClientRect().height}px`;
}

export const masthead = (subtitle: Child, ...tools: Child[]): HTMLElement =>
  html(
    "header",
    {},
    html("h1", {}, "viral-fusion", html("span", {}, subtitle)),
    html("div", { class: "row" }, ...tools),
  );
