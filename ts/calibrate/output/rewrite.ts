// Edits a flight file, and keeps its other keys and its comments.
import { type Document, isAlias, isCollection, isMap, isNode, isScalar, isSeq, parseDocument, visit } from "yaml";
import { sensorsIn } from "../../estimator/settings";
import { toRollPitchYawDeg } from "../../geometry/euler";
import type { Quaternion } from "../../geometry/quaternion";
import type { CalibrationResult } from "../types";

export type Change = CalibrationResult["changes"][number];

/** The second is for degrees of latitude and longitude. */
const [DECIMALS, ORIGIN_DECIMALS] = [5, 8];

/** Aliases and merged keys are written out, since two sensors that shared a mount may no longer. */
function unshare(document: Document): void {
  visit(document, {
    Alias(_, alias) {
      const copy = alias.resolve(document)?.clone();
      if (!isNode(copy)) return undefined;
      visit(copy, { Node: (_, node) => void (isAlias(node) || (node.anchor = undefined)) });
      return Object.assign(copy, { comment: alias.comment });
    },
  });
  const flatten = (node: unknown): void => {
    if (isSeq(node)) node.items.forEach(flatten);
    if (!isMap(node)) return;
    for (const { value } of node.items) flatten(value);
    const merged = node.items.find(({ key }) => isScalar(key) && key.source === "<<" && key.type === "PLAIN");
    if (!merged) return;
    node.items.splice(node.items.indexOf(merged), 1);
    for (const source of isSeq(merged.value) ? merged.value.items : [merged.value]) {
      if (isMap(source)) node.items.push(...source.items.filter(({ key }) => !node.has(key)));
    }
  };
  flatten(document.contents);
}

function apply(document: Document, { path, value }: Change): void {
  if (value === undefined) return void (document.hasIn(path) && document.deleteIn(path));
  const node = document.createNode(value, { aliasDuplicateObjects: false });
  const decimals = path[0] === "origin" ? ORIGIN_DECIMALS : DECIMALS;
  visit(node, {
    Seq: (_, list) => void (list.flow = true),
    Map: (_, map) => void (map.flow = map.has("position")),
    Scalar: (_, scalar) =>
      void (typeof scalar.value === "number" && (scalar.value = +scalar.value.toFixed(decimals) + 0)),
  });
  const old = document.getIn(path, true);
  if (isNode(old)) Object.assign(node, { comment: old.comment, commentBefore: old.commentBefore });
  document.setIn(path, node);
}

/** A mount's rotation is written in degrees, in the place of its quaternion. */
function inDegrees(document: Document, change: Change): Change {
  const { path, value } = change;
  if (path.at(-2) !== "mount" || path.at(-1) !== "orientation" || value === undefined) return change;
  const mount = document.getIn(path.slice(0, -1));
  for (const { key } of isMap(mount) ? mount.items : []) {
    if (isScalar(key) && key.value === "orientation") key.value = "rollPitchYawDeg";
  }
  const angles = toRollPitchYawDeg(value as Quaternion).map((angle) => +angle.toFixed(3));
  return { path: path.with(-1, "rollPitchYawDeg"), value: angles };
}

function movePaths(document: Document, moved: (path: string) => string): void {
  const sensors = sensorsIn(document.toJS() as object).map(({ kind, name }) => (name ? [kind.key, name] : [kind.key]));
  const files = [...sensors, ["anchors"], ["survey"]].flatMap((owner) => [
    [...owner, "file"],
    [...owner, "definition"],
  ]);
  for (const path of [["anchors"], ["calibration"], ...files]) {
    const node = document.getIn(path, true);
    if (isScalar(node) && typeof node.value === "string") node.value = moved(node.value);
  }
}

/** `moved` gives each path in the file as the new file must name it. */
export function rewrite(text: string, changes: Change[], moved?: (path: string) => string): string {
  const document: Document = parseDocument(text, { stringKeys: true, merge: true });
  unshare(document);
  const { contents } = document;
  // The anchors take the place of the survey, below its comments.
  if (isMap(contents) && changes.some(({ path }) => path[0] === "anchors")) {
    for (const { key } of contents.items) if (isScalar(key) && key.value === "survey") key.value = "anchors";
  }
  for (const change of changes) apply(document, inDegrees(document, change));
  if (moved) movePaths(document, moved);
  // Or an id such as 100 would gain quotes.
  visit(document, {
    Pair(_, pair) {
      const key = isScalar(pair.key) ? pair.key : document.createNode(pair.key);
      if (isCollection(key) || !isScalar(key) || !/^(0|[1-9]\d{0,14})$/.test(String(key.value))) return;
      pair.key = Object.assign(key, { value: Number(key.value) });
    },
  });
  return document.toString({ flowCollectionPadding: false, lineWidth: 0 });
}
