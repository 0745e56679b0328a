import { dirname, join } from 'node:path';
import type { MathJsInstance, MathNode } from 'mathjs';
import { type InputError, messageOf, nameOf } from '../../base/errors';
import type { Expression } from '../scoring/model-file';
import { depthOf, joinAll, signedSum, type Signed } from './chain';
import { checkIsNumber, nearest, type Scope } from './names';
import { COMPARISONS } from './terms';

export const FUNCTIONS = ['log', 'log1p', 'sqrt', 'exp', 'abs', 'floor'] as const;
const OPERATORS = ['+', '-', '*', '/', '^', ...COMPARISONS] as const;
export const EXTREMES = ['pmin', 'pmax', 'min', 'max'] as const;

/** All that reads an expression does so by recursion, and SQL engines stop at a depth of 1,000. */
const MAX_DEPTH = 200;

export const isAmong = <Name extends string>(name: string, names: readonly Name[]): name is Name =>
  (names as readonly string[]).includes(name);

let parser: Promise<MathJsInstance> | undefined;

/** The package's own entry loads all of mathjs, which takes three times as long as its parser does. */
async function loadParser(): Promise<MathJsInstance> {
  const folder = dirname(require.resolve('mathjs/number'));
  const { create } = await import(join(folder, 'core/create.js'));
  const { parseDependencies } = await import(join(folder, 'entry/dependenciesNumber/dependenciesParse.generated.js'));
  return create({ parseDependencies });
}

const extremeOf = (name: string): 'min' | 'max' => (name.endsWith('min') ? 'min' : 'max');
const isTrue = (left: Expression): Expression => ({ op: '!=', left, right: { op: 'constant', value: 0 } });

const tooDeep = ({ source }: Scope, at: number): InputError =>
  source.mistake(`The arithmetic is nested more than ${MAX_DEPTH} deep.`, 'Simplify it.', at);

/** Turns mathjs's tree, which is never evaluated, into ours. `text` is at `from` in the formula. */
function translate(math: MathJsInstance, tree: MathNode, text: string, from: number, scope: Scope): Expression {
  const placeOf = (name: string): number => from + Math.max(0, text.search(new RegExp(`\\b${name}\\b`)));
  let depth = 0;

  /** The operands of `a + b - c + …`, whose tree is as deep as the chain is long. */
  function chain(last: MathNode, ops: readonly string[]): Signed[] {
    const links: { op: string; node: MathNode }[] = [];
    let node = last;
    for (; math.isOperatorNode(node) && node.args.length === 2 && ops.includes(node.op); node = node.args[0]) {
      if (node.implicit) throw scope.source.mistake('An operator is missing.', 'Write a product with *.', from);
      links.push({ op: node.op, node: node.args[1] });
    }
    links.push({ op: '+', node });
    return links.reverse().map((link) => ({ minus: link.op === '-', value: visit(link.node) }));
  }

  function operation(node: MathNode & { op: string; args: MathNode[] }): Expression | undefined {
    const { op, args } = node;
    if (args.length === 1) {
      const of = visit(args[0]);
      return op === '-' ? { op: 'negate', of } : op === '+' ? of : undefined;
    }
    if (op === '+' || op === '-') return signedSum(chain(node, ['+', '-']));
    const operands = (): Expression[] => chain(node, [op]).map(({ value }) => value);
    if (op === '*') return joinAll(operands(), (left, right) => ({ op, left, right }));
    if (op === '&' || op === '|') {
      return joinAll(operands(), (left, right) =>
        isTrue({ op: op === '&' ? 'min' : 'max', left: isTrue(left), right: isTrue(right) }),
      );
    }
    const [left, right] = args.map(visit);
    return isAmong(op, OPERATORS) ? { op, left, right } : undefined;
  }

  function call(name: string, args: MathNode[]): Expression {
    if (name === 'I' && args.length === 1) return visit(args[0]);
    if (isAmong(name, FUNCTIONS)) {
      if (args.length === 1) return { op: name, of: visit(args[0]) };
      throw scope.source.mistake(`${name} takes one value.`, `Write ${name}(x).`, placeOf(name));
    }
    if (isAmong(name, EXTREMES)) {
      const op = extremeOf(name);
      if (args.length > 1) return joinAll(args.map(visit), (left, right) => ({ op, left, right }));
      throw scope.source.mistake(`${name} takes two values or more.`, `Write ${name}(x, 10).`, placeOf(name));
    }
    const known = [...FUNCTIONS, ...EXTREMES];
    const remedy = `Did you mean ${nearest(name, known)}? Arithmetic may use ${known.join(', ')}.`;
    throw scope.source.mistake(`There is no function ${name} in arithmetic.`, remedy, placeOf(name));
  }

  function visit(node: MathNode): Expression {
    if (++depth > MAX_DEPTH) throw tooDeep(scope, from);
    const expression = meaningOf(node);
    depth--;
    return expression;
  }

  function meaningOf(node: MathNode): Expression {
    if (math.isParenthesisNode(node)) return visit(node.content);
    if (math.isConstantNode(node) && Number.isFinite(node.value)) return { op: 'constant', value: node.value };
    if (math.isSymbolNode(node)) {
      checkIsNumber(node.name, placeOf(node.name), scope);
      return { op: 'column', name: node.name };
    }
    if (math.isFunctionNode(node) && math.isSymbolNode(node.fn)) return call(node.fn.name, node.args);
    const result = math.isOperatorNode(node) ? operation(node) : undefined;
    if (result) return result;
    const remedy = `Use numbers, columns and ${OPERATORS.join(' ')} & |.`;
    throw scope.source.mistake(`${node.toString()} is not arithmetic that a formula can hold.`, remedy, from);
  }
  return visit(tree);
}

/** Reads arithmetic that stands at `from` in the formula. */
export async function parseArithmetic(text: string, from: number, scope: Scope): Promise<Expression> {
  const { source } = scope;
  if (!text) throw source.mistake('A value is missing.', 'Name a column here.', from);
  // The plain cases spare the wait for mathjs.
  if (/^[a-z]\w*$/i.test(text)) {
    checkIsNumber(text, from, scope);
    return { op: 'column', name: text };
  }
  const [, name = '', inner, bound] = /^(\w+)\(([a-z]\w*)(?:, ?(-?\d{1,9}(?:\.\d+)?))?\)$/i.exec(text) ?? [];
  const argument = (): Promise<Expression> => parseArithmetic(inner, from + name.length + 1, scope);
  if (isAmong(name, FUNCTIONS) && !bound) return { op: name, of: await argument() };
  if (isAmong(name, EXTREMES) && bound) {
    return { op: extremeOf(name), left: await argument(), right: { op: 'constant', value: Number(bound) } };
  }

  // mathjs has meanings of its own for these: % is a percentage there, and # starts a comment.
  const foreign = text.search(/[^\w .,()+*/^<>=!&|-]/);
  if (foreign >= 0) {
    const remedy = `Use numbers, columns and ${OPERATORS.join(' ')} & |.`;
    throw source.mistake(`Arithmetic can't hold ${text[foreign]}.`, remedy, from + foreign);
  }
  const math = await (parser ??= loadParser());
  let expression: Expression;
  try {
    expression = translate(math, math.parse(text), text, from, scope);
  } catch (error) {
    if (nameOf(error) === 'InputError') throw error;
    // mathjs parses and prints by recursion.
    if (nameOf(error) === 'RangeError') throw tooDeep(scope, from);
    const [, problem, place = '1'] = /^(.*?)(?: \(char (\d+)\))?$/s.exec(messageOf(error)) ?? [];
    throw source.mistake(`${problem}.`, 'Complete the arithmetic.', from + Number(place) - 1);
  }
  if (depthOf(expression) > MAX_DEPTH) throw tooDeep(scope, from);
  return expression;
}
