// The expansion for WebAssembly. A loop tagged @lanes, `for (let i = 0; i < count; i++)`, runs two passes at once:
// each f64 in it becomes a pair of lanes, and each variable declared as i32 becomes two. A pass must not depend on
// another, and must be safe to run twice, as an odd last one is. Both sides of a `?:` are worked out, and an `if` must
// go the same way in every pass.
import ts from "typescript";
import { Expansion, isInline, isTagged, refuse } from "./inline.js";

/** Ends the name of an integer that differs between the lanes. */
const LANE = "§";
const PAIR = "$pair";
const OPERATORS = { "+": "add", "-": "sub", "*": "mul", "/": "div", "<": "lt", ">": "gt", "==": "eq" };
const FUNCTIONS = { "Math.sqrt": "f64x2.sqrt", "Math.log": "h.logOfPair" };

const inLanes = (text) => [0, 1].map((lane) => text.replaceAll(LANE, `$${lane}`));
const isFixed = (node) => !/[a-z]/.test(node.getText().replace(/\de-?\d/g, ""));

export class SimdExpansion extends Expansion {
  isInLoop = false;
  /** Whether the expression in hand is a pair. An address or a condition inside one is not. */
  isPair = false;

  with(settings, work) {
    const before = { isInLoop: this.isInLoop, isPair: this.isPair };
    Object.assign(this, settings);
    const result = work();
    Object.assign(this, before);
    return result;
  }

  scalar(node, scope, lifted) {
    const text = this.with({ isPair: false }, () => this.expression(node, scope, lifted));
    return text.includes(PAIR) ? refuse(node, "differs between the lanes") : text;
  }

  cell(base, offset) {
    return `h.at(${base}, ${offset}).value`;
  }

  integer(text) {
    return `h.toInt(${text})`;
  }

  local(index) {
    return super.local(index) + (this.isInLoop ? PAIR : "");
  }

  declare(local) {
    return local.endsWith(PAIR) ? `let ${local} = f64x2.splat(0);` : super.declare(local);
  }

  address(node, scope, lifted) {
    return this.with({ isPair: false }, () => super.address(node, scope, lifted));
  }

  bind(declaration, scope, text) {
    if (!this.isInLoop) return super.bind(declaration, scope, text);
    const isInteger = declaration.type?.getText() === "i32";
    const base = this.rename(declaration, scope) + (isInteger ? LANE : PAIR);
    scope.set(declaration, { base, offset: 0 });
    return isInteger ? inLanes(`const ${base}: i32 = ${text};`).join("") : `let ${base} = ${text};`;
  }

  /** From a scalar expression. */
  pairOf(text) {
    if (text.includes(PAIR)) return text;
    const [first, second] = inLanes(text);
    return first === second ? `f64x2.splat(${text})` : `f64x2(${first}, ${second})`;
  }

  assign(node, scope, lifted) {
    const target = this.with({ isPair: false }, () => this.expression(node.left, scope, lifted));
    const operator = OPERATORS[node.operatorToken.getText().slice(0, -1)];
    const right = this.expression(node.right, scope, lifted);
    const value = operator ? `f64x2.${operator}(${target}, ${right})` : right;
    if (target.includes(PAIR)) return `${target} = ${value}`;
    if (operator || !target.includes(LANE)) refuse(node, "would make one pass depend on another");
    const name = `stored$${this.names++}`;
    const stores = inLanes(target).map((cell, lane) => `${cell} = f64x2.extract_lane(${name}, ${lane})`);
    return [`const ${name} = ${value}`, ...stores].join(";");
  }

  expression(node, scope, lifted) {
    if (!this.isPair || ts.isStatement(node) || ts.isBlock(node)) return super.expression(node, scope, lifted);
    const pair = (child) => this.expression(child, scope, lifted);
    // V8 builds a vector constant in four instructions, and loads one in one.
    if (isFixed(node)) return `v128.load64_splat(memory.data<f64>([${this.scalar(node, scope)}]))`;
    if (ts.isIdentifier(node) || ts.isElementAccessExpression(node)) {
      return this.pairOf(this.with({ isPair: false }, () => super.expression(node, scope, lifted)));
    }
    if (ts.isParenthesizedExpression(node)) return pair(node.expression);
    if (node.operator === ts.SyntaxKind.MinusToken) return `f64x2.neg(${pair(node.operand)})`;
    if (ts.isConditionalExpression(node)) {
      return `v128.bitselect(${[node.whenTrue, node.whenFalse, node.condition].map(pair)})`;
    }
    if (ts.isBinaryExpression(node)) {
      const operator = node.operatorToken.getText();
      if (OPERATORS[operator]) return `f64x2.${OPERATORS[operator]}(${pair(node.left)}, ${pair(node.right)})`;
      if (/^[-+*/]?=$/.test(operator)) return this.assign(node, scope, lifted);
    }
    if (ts.isCallExpression(node)) {
      const [known, callee] = [FUNCTIONS[node.expression.getText()], this.declarationOf(node.expression)];
      if (known) return `${known}(${pair(node.arguments[0])})`;
      if (callee && isInline(callee)) return this.call(node, callee, scope, lifted);
    }
    return refuse(node, "has no two-lane form");
  }

  loop(node, scope) {
    const name = this.rename(node.initializer.declarations[0], scope);
    scope.set(node.initializer.declarations[0], { base: name + LANE, offset: 0 });
    const [[first, second], end] = [inLanes(name + LANE), this.scalar(node.condition.right, scope)];
    const body = this.with({ isInLoop: true, isPair: true }, () => this.statement(node.statement, scope));
    return `for (let ${first} = 0; ${first} < ${end}; ${first} += 2) {
      const ${second} = min(${first} + 1, ${end} - 1); ${body} }`;
  }

  statement(node, scope) {
    if (ts.isForStatement(node) && isTagged(node, "@lanes")) return this.loop(node, scope);
    if (this.isInLoop && ts.isIfStatement(node)) {
      const condition = this.scalar(node.expression, scope);
      if (condition.includes(LANE)) refuse(node.expression, "differs between the lanes");
      const branches = [node.thenStatement, node.elseStatement ?? []].flat();
      return `if (${condition}) ${branches.map((branch) => `{${this.statement(branch, scope)}}`).join(" else ")}`;
    }
    if (!this.isInLoop || !ts.isVariableStatement(node)) return super.statement(node, scope);
    const lifted = [];
    for (const declaration of node.declarationList.declarations) {
      const { type, initializer } = declaration;
      const text = this[type?.getText() === "i32" ? "scalar" : "expression"](initializer, scope, lifted);
      lifted.push(this.bind(declaration, scope, text));
    }
    return lifted.join("\n");
  }
}
