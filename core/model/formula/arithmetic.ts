import { dirname, join } from 'node:path';
import type { MathJsInstance, MathNode } from 'mathjs';
import { messageOf } from '../../base/errors';
import type { Expression } from '../scoring/model-file';
import { checkIsNumber, nearest, type Scope } from './names';
import { COMPARISONS } from './terms';

export const FUNCTIONS = ['log', 'log1p', 'sqrt', 'exp', 'abs', 'floor'] as const;
const OPERATORS = ['+', '-', '*', '/', '^', ...COMPARISONS] as const;
export const EXTREMES = ['pmin', 'pmax', 'min', 'max'] as const;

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

/** Turns mathjs's tree, which is never evaluated, into ours. `text` is at `from` in the formula. */
function translate(math: MathJsInstance, tree: MathNode, text: string, from: number, scope: Scope): Expression {
  const placeOf = (name: string): number => from + Math.max(0, text.search(new RegExp(`\\b${name}\\b`)));

  function operation({
    op,
    args,
    implicit,
  }: {
    op: string;
    args: MathNode[];
    implicit: boolean;
  }): Expression | undefined {
    if (implicit) throw scope.source.mistake('An operator is missing.', 'Write a product with *.', from);
    const [left, right] = args.map(visit);
    if (args.length === 1) return op === '-' ? { op: 'negate', of: left } : op === '+' ? left : undefined;
    if (op === '&' || op === '|') {
      return isTrue({ op: op === '&' ? 'min' : 'max', left: isTrue(left), right: isTrue(right) });
    }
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
      if (args.length > 1) return args.map(visit).reduce((left, right) => ({ op, left, right }));
      throw scope.source.mistake(`${name} takes two values or more.`, `Write ${name}(x, 10).`, placeOf(name));
    }
    const known = [...FUNCTIONS, ...EXTREMES];
    const remedy = `Did you mean ${nearest(name, known)}? Arithmetic may use ${known.join(', ')}.`;
    throw scope.source.mistake(`There is no function ${name} in arithmetic.`, remedy, placeOf(name));
  }

  function visit(node: MathNode): Expression {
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
  let tree: MathNode;
  try {
    tree = math.parse(text);
  } catch (error) {
    const [, problem, place = '1'] = /^(.*?)(?: \(char (\d+)\))?$/s.exec(messageOf(error)) ?? [];
    throw source.mistake(`${problem}.`, 'Complete the arithmetic.', from + Number(place) - 1);
  }
  return translate(math, tree, text, from, scope);
}
