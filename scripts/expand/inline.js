// Inlines and unrolls, and turns scratch into local variables.
import ts from "typescript";

const { SyntaxKind: Kind } = ts;
const OPERATIONS = {
  [Kind.PlusToken]: (a, b) => a + b,
  [Kind.MinusToken]: (a, b) => a - b,
  [Kind.AsteriskToken]: (a, b) => a * b,
};

const isTagged = (node, tag) => node.getFullText().slice(0, node.getLeadingTriviaWidth()).includes(tag);
export const isInline = (node) =>
  ts.isFunctionDeclaration(node) &&
  (node.getSourceFile().fileName.includes("wasm/maths/") || isTagged(node, "@inline"));

function refuse(node, why) {
  const file = node.getSourceFile();
  const { line } = file.getLineAndCharacterOfPosition(node.getStart());
  throw new Error(`${file.fileName}:${line + 1}: ${node.getText()}: ${why}`);
}

/** The node's text, with each child replaced by what `visit` makes of it. */
function rewrite(node, visit) {
  const { text } = node.getSourceFile();
  let [out, at] = ["", node.getStart()];
  ts.forEachChild(node, (child) => {
    out += text.slice(at, child.getStart()) + visit(child);
    at = child.end;
  });
  return out + text.slice(at, node.end);
}

/** Whether a child may be evaluated more or less often than its parent, so that nothing can be lifted out of it. */
function isConditional(parent, child) {
  if (ts.isConditionalExpression(parent)) return child !== parent.condition;
  const operator = ts.isBinaryExpression(parent) ? parent.operatorToken.getText() : "";
  return ts.isIterationStatement(parent) || (["&&", "||"].includes(operator) && child === parent.right);
}

/**
 * Expands one function. A `scope` maps a declaration to what stands for it: a number, or an address as
 * `{ base, offset }`. `lifted` collects the statements that must come before the one in hand.
 */
export class Expansion {
  read = new Map();
  written = new Set();
  names = 0;

  constructor(checker, scratch) {
    Object.assign(this, { checker, scratch });
  }

  declarationOf(name) {
    const symbol = ts.isIdentifier(name) ? this.checker.getSymbolAtLocation(name) : undefined;
    return (symbol?.flags & ts.SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol)?.valueDeclaration;
  }

  moduleConstant(name) {
    const declaration = this.declarationOf(name);
    const isConstant = declaration && ts.isVariableDeclaration(declaration);
    return isConstant && ts.isSourceFile(declaration.parent.parent.parent) ? declaration : undefined;
  }

  /** The value of an integer expression that is known now. */
  constant(node, scope) {
    if (ts.isNumericLiteral(node)) return /^\d+$/.test(node.getText()) ? Number(node.text) : undefined;
    if (ts.isParenthesizedExpression(node)) return this.constant(node.expression, scope);
    if (ts.isBinaryExpression(node)) {
      const sides = [node.left, node.right].map((side) => this.constant(side, scope));
      return sides.includes(undefined) ? undefined : OPERATIONS[node.operatorToken.kind]?.(...sides);
    }
    const [bound, shared] = [scope.get(this.declarationOf(node)), this.moduleConstant(node)];
    if (shared && !shared.type) return this.constant(shared.initializer, scope);
    return typeof bound === "number" ? bound : undefined;
  }

  /** Gathers an address's constants into one offset, which WebAssembly's loads then carry for free. */
  address(node, scope, lifted) {
    const bound = scope.get(this.declarationOf(node));
    if (bound?.base) return bound;
    const offset = ts.isBinaryExpression(node) && this.constant(node.right, scope);
    if (typeof offset !== "number" || node.operatorToken.kind !== Kind.PlusToken || this.isScratch(offset)) {
      return { base: `(${this.expression(node, scope, lifted)})`, offset: 0 };
    }
    const left = this.address(node.left, scope, lifted);
    return { base: left.base, offset: left.offset + offset };
  }

  isScratch(value) {
    return value >= this.scratch.first && value < this.scratch.end;
  }

  textOf({ base, offset }) {
    return offset ? `(${base} + ${offset})` : base;
  }

  rename(declaration, scope) {
    const base = `${declaration.name.text}$${this.names++}`;
    scope.set(declaration, { base, offset: 0 });
    return base;
  }

  /** The `| 0` spares V8 a check for overflow. */
  cell(base, offset) {
    return `h[(${base} + ${offset}) | 0]`;
  }

  /** Spelt out, as the file that a function is inlined into may not import `toInt`. */
  integer(text) {
    return `((${text}) | 0)`;
  }

  local(index) {
    return `scratch$${index}`;
  }

  declare(local) {
    return `let ${local}: f64 = 0;`;
  }

  /** The statement that gives an inlined function's parameter its value. */
  bind(parameter, inner, text) {
    return `const ${this.rename(parameter, inner)}: ${parameter.type.getText()} = ${text};`;
  }

  element(node, scope, lifted) {
    const index = this.constant(node.argumentExpression, scope);
    if (!this.isScratch(index)) {
      if (index !== undefined) return `h[${index}]`;
      const { base, offset } = this.address(node.argumentExpression, scope, lifted);
      return this.cell(base, offset);
    }
    const isAssigned = node.parent.left === node && node.parent.operatorToken.kind === Kind.EqualsToken;
    if (isAssigned) this.written.add(this.local(index));
    else this.read.set(this.local(index), node);
    return this.local(index);
  }

  call(node, callee, scope, lifted) {
    const inner = new Map();
    const lift = (code) => (lifted ?? refuse(node, "cannot be inlined under a condition")).push(code);
    callee.parameters.forEach((parameter, i) => {
      const [argument, type] = [node.arguments[i], parameter.type.getText()];
      if (type === "Heap") return;
      const value = type === "i32" && (this.constant(argument, scope) ?? this.address(argument, scope, lifted));
      if (typeof value === "number" || (value && !value.base.includes("["))) return void inner.set(parameter, value);
      const text = value ? this.textOf(value) : this.expression(argument, scope, lifted);
      lift(this.bind(parameter, inner, text));
    });
    const { statements } = callee.body;
    const result = ts.isReturnStatement(statements.at(-1)) && statements.at(-1).expression;
    for (const statement of result ? statements.slice(0, -1) : statements) lift(this.statement(statement, inner));
    return result ? `(${this.expression(result, inner, lifted)})` : "";
  }

  expression(node, scope, lifted) {
    if (ts.isStatement(node) || ts.isBlock(node)) return this.statement(node, scope);
    const value = this.constant(node, scope);
    if (this.isScratch(value)) refuse(node, "scratch may be passed only to inlined functions, at constant offsets");
    if (value !== undefined) return `(${value})`;
    if (ts.isElementAccessExpression(node)) return this.element(node, scope, lifted);
    if (ts.isVariableDeclaration(node)) this.rename(node, scope);
    if (ts.isIdentifier(node)) {
      const [bound, shared] = [scope.get(this.declarationOf(node)), this.moduleConstant(node)];
      if (shared) return `((${this.expression(shared.initializer, scope)}) as ${shared.type?.getText() ?? "i32"})`;
      return bound ? this.textOf(bound) : node.text;
    }
    const callee = ts.isCallExpression(node) && this.declarationOf(node.expression);
    if (callee && isInline(callee)) return this.call(node, callee, scope, lifted);
    if (callee?.name?.text === "toInt") return this.integer(this.expression(node.arguments[0], scope, lifted));
    return rewrite(node, (child) => this.expression(child, scope, isConditional(node, child) ? undefined : lifted));
  }

  unroll(loop, scope) {
    const [counter] = loop.initializer.declarations;
    const [first, end] = [counter.initializer, loop.condition.right].map((bound) => this.constant(bound, scope));
    if (!(first <= end)) refuse(loop.condition, "an unrolled loop needs constant bounds");
    const pass = (_, i) => this.statement(loop.statement, new Map([...scope, [counter, first + i]]));
    return Array.from({ length: end - first }, pass).join("\n");
  }

  statement(node, scope) {
    if (ts.isForStatement(node) && isTagged(node, "@unroll")) return `{${this.unroll(node, scope)}}`;
    if (ts.isReturnStatement(node) && isInline(ts.findAncestor(node, ts.isFunctionDeclaration))) {
      refuse(node, "an inlined function may return only at its end");
    }
    if (ts.isVariableStatement(node) && node.declarationList.flags & ts.NodeFlags.Const) {
      const [only, ...others] = node.declarationList.declarations;
      const value = only.type || others.length ? undefined : this.constant(only.initializer, scope);
      if (value !== undefined) return (scope.set(only, value), "");
    }
    const lifted = [];
    const own = rewrite(node, (child) =>
      this.expression(child, scope, isConditional(node, child) ? undefined : lifted),
    );
    const code = [...lifted, own].join("\n");
    return lifted.length && !ts.isBlock(node.parent) ? `{${code}}` : code;
  }

  expand(declaration) {
    const body = this.statement(declaration.body, new Map());
    for (const [local, node] of this.read) {
      if (!this.written.has(local)) refuse(node, `reads scratch that ${declaration.name.text} does not write`);
    }
    const locals = [...this.written].map((local) => this.declare(local)).join("\n");
    return rewrite(declaration, (child) =>
      child === declaration.body ? `{${locals}${body.slice(1)}` : child.getText(),
    );
  }
}
