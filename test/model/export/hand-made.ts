import fc from 'fast-check';
import type { Addend, Expression, ModelFile, Term } from '../../../core/model/scoring/model-file';
import { BINARY, type BinaryOp, UNARY, type UnaryOp, columnsIn } from '../../../core/model/scoring/operations';
import {
  binary,
  expression,
  factor,
  fill,
  modelOf,
  numberInput,
  slope,
  term,
  textInput,
  unary,
} from '../../support/models';
import type { TextRow } from './engines';

export const ODD_CARRIER = `O'Hare"; --`;
export const INPUTS = [textInput('Carrier'), textInput('Airport'), numberInput('X'), numberInput('Y')];

const CARRIERS = [
  'AA',
  ODD_CARRIER,
  '9E',
  'aa',
  '__proto__',
  'back\\slash',
  'two\nlines END',
  'Zürich ✈',
  'new',
  '',
  'constructor',
];
const AIRPORTS = ['12478', '10397', '3', '99999', '', '0', '100'];
const NUMBERS = ['', '0', '1', '-1', '2', '3', '-2.5', '0.01', '29.92', '800', '-800'];

/** Every pair of numbers, as a person would type them. */
export const ROWS: TextRow[] = NUMBERS.flatMap((X) => NUMBERS.map((Y) => ({ X, Y }))).map((row, at) => ({
  ...row,
  Carrier: CARRIERS[(at + Math.floor(at / 11)) % CARRIERS.length],
  Airport: AIRPORTS[at % AIRPORTS.length],
}));

const carriers = CARRIERS.slice(0, 8).map((level, at) => [level, at / 4 - 1]);
const airports = [
  [12478, 0],
  [10397, 0.4],
  [3, -0.3],
  [100, 0.9],
];
const numbers = [
  [1, 0],
  [-2.5, 0.4],
  [Math.fround(29.92), -0.7],
  [0, 0.2],
];
const segment = (of: Expression | string, from: number, to: number) =>
  binary(binary(binary(of, '-', from), 'max', 0), 'min', to - from);
const ops = Object.keys(BINARY) as BinaryOp[];

const ADDENDS: Record<string, Addend[]> = {
  ...Object.fromEntries((Object.keys(UNARY) as UnaryOp[]).map((op) => [`${op}(X)`, [slope(unary(op, 'X'), 0.3)]])),
  ...Object.fromEntries(ops.map((op) => [`X ${op} Y`, [slope(binary('X', op, 'Y'), -0.2)]])),
  ...Object.fromEntries(ops.map((op) => [`X ${op} 0.01`, [slope(binary('X', op, 0.01), 0.2)]])),
  'X ^ 2': [slope(binary('X', '^', 2), 0.01)],
  'X ^ -1': [slope(binary('X', '^', unary('negate', 1)), 0.01)],
  'X ^ 0': [slope(binary('X', '^', 0), 0.5)],
  'X + 1 / 2': [slope(binary('X', '+', binary(1, '/', 2)), 0.1)],
  'X + log(0)': [slope(binary('X', '+', unary('log', 0)), 0.1)],
  'X - -1': [slope(binary('X', '-', -1), -1e-7)],
  'a factor as a number': [slope(binary('Airport', '/', 7), 1e-4)],
  'fill(log(X))': [slope(fill(unary('log', 'X'), 4), 0.2), slope(unary('isMissing', unary('log', 'X')), -0.5)],
  'isMissing(X)': [slope(unary('isMissing', 'X'), 0.8)],
  'a spline': [slope(segment('X', -1, 2), 0.3), slope(segment('X', 2, 30), -0.05)],
  'a spline that keeps missing': [slope(segment(fill('X', 1), -1, 2), 0.3), slope(unary('isMissing', 'X'), 0.6)],
  'a constant': [slope('X', 0.01), factor([], [[0.3]], 0.3)],
  Carrier: [factor(['Carrier'], carriers, 0.123)],
  'Carrier or missing': [factor(['Carrier'], [...carriers, [null, 1.5]], 0.123, true)],
  'Carrier, with missing unseen': [factor(['Carrier'], carriers, 0.123, true)],
  Airport: [factor(['Airport'], airports, 0.05)],
  'factor(X)': [factor(['X'], numbers, 0.05)],
  'factor(X) or missing': [factor(['X'], [...numbers, [null, 1]], 0.05, true)],
  'factor(floor(X / 2))': [
    factor(
      [unary('floor', binary('X', '/', 2))],
      [
        [0, 0],
        [1, 0.5],
        [-2, -0.5],
      ],
      0.1,
    ),
  ],
  'Carrier:X': [{ ...factor(['Carrier'], carriers, 0.123), value: expression('X') }],
  'Carrier:Airport': [
    factor(
      ['Carrier', 'Airport'],
      carriers.flatMap(([a], i) => airports.slice(i % 2).map(([b], j) => [a, b, Math.sin(4 * i + j)])),
      -0.2,
    ),
  ],
  'Airport:factor(Y), or missing': [
    factor(
      ['Airport', 'Y'],
      [
        [3, 1, 0.5],
        [null, 1, 0.7],
        [100, null, -1],
        [null, null, 2],
      ],
      0.3,
      true,
    ),
  ],
  '2,100 levels': [
    factor(
      ['Airport'],
      Array.from({ length: 2100 }, (_, at) => [10_390 + at, Math.sin(at)]),
      0.05,
    ),
  ],
};

/** Random nestings of the operations that have no jumps, at which engines could part by their last bit. */
const { nested } = fc.letrec<{ nested: Expression }>((tie) => ({
  nested: fc.oneof(
    { maxDepth: 3, depthSize: 'xlarge' },
    fc.constantFrom('X', 'Y', 'X', 'Y', 2, -0.5).map(expression),
    fc
      .tuple(fc.constantFrom('negate', 'abs', 'sqrt', 'log', 'log1p', 'isMissing'), tie('nested'))
      .map(([op, of]) => unary(op, of)),
    tie('nested').map((of) => fill(of, 1.5)),
    {
      weight: 4,
      arbitrary: fc
        .tuple(tie('nested'), fc.constantFrom('+', '-', '*', '/', 'min', 'max'), tie('nested'))
        .map((it) => binary(...it)),
    },
  ),
}));
const random = fc.sample(
  nested.filter((it) => columnsIn(it).length > 1),
  { seed: 6, numRuns: 30 },
);

const alone = (it: Term): [string, ModelFile] => [it.label, modelOf(INPUTS, [it])];

/** A model for each kind of term, so that one term's missing value hides no other's fault. */
export const MODELS: Record<string, ModelFile> = Object.fromEntries([
  ...Object.entries(ADDENDS).map(([label, addends]) => alone(term(label, ...addends))),
  ...random.map((it) => alone(term(JSON.stringify(it), slope(it, 0.05)))),
  [
    '1,100 terms',
    modelOf(
      INPUTS,
      Array.from({ length: 1100 }, (_, at) => term(`t${at}`, slope('X', 1e-3 * Math.sin(at)))),
    ),
  ],
]);
