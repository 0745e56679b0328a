import type { Cell } from '../../core/frames/rows';
import type { Addend, Coefficient, Expression, Input, ModelFile, Term } from '../../core/model/scoring/model-file';
import type { BinaryOp, UnaryOp } from '../../core/model/scoring/operations';

type Operand = Expression | string | number;

/** Text names a column, and a number is a constant. */
export function expression(operand: Operand): Expression {
  if (typeof operand === 'string') return { op: 'column', name: operand };
  return typeof operand === 'number' ? { op: 'constant', value: operand } : operand;
}
export const unary = (op: UnaryOp | 'isMissing', of: Operand): Expression => ({ op, of: expression(of) });
export const fill = (of: Operand, value: number): Expression => ({ op: 'fill', of: expression(of), value });
export const binary = (left: Operand, op: BinaryOp, right: Operand): Expression => ({
  op,
  left: expression(left),
  right: expression(right),
});

export const slope = (value: Operand, effect: number): Addend => ({
  value: expression(value),
  by: [],
  effects: [{ levels: [], effect }],
  unseen: effect,
});

/** Each entry is a level for each grouping, then the effect. */
export function factor(by: Operand[], entries: Cell[][], unseen: number, keepsMissing = false): Addend {
  return {
    by: by.map((of) => ({ of: expression(of), keepsMissing })),
    effects: entries.map((entry) => ({
      levels: entry.slice(0, -1).map((level) => (level === null ? null : String(level))),
      effect: Number(entry.at(-1)),
    })),
    unseen,
  };
}

export const term = (label: string, ...addends: Addend[]): Term => ({ label, addends, mean: 0.01 * label.length });
export const textInput = (name: string): Input => ({ name, type: 'text' });
export const numberInput = (name: string, low = 0, high = 10): Input => ({
  name,
  type: 'number',
  low,
  high,
  median: (2 * low + high) / 3,
});

/** A model file around hand-made terms. */
export function modelOf(inputs: Input[], terms: Term[], overrides: Partial<ModelFile> = {}): ModelFile {
  const coefficient = (term: string, level: string | null, estimate: number): Coefficient => ({
    term,
    level,
    estimate,
    stdError: 0.1,
    z: estimate / 0.1,
    p: 0.05,
  });
  const coefficients = terms.flatMap(({ label, addends }) =>
    addends.flatMap(({ effects }) =>
      effects.map(({ levels, effect }) => coefficient(label, levels.join(':') || null, effect)),
    ),
  );
  return {
    format: 1,
    name: 'delay',
    version: 1,
    formula: `ArrDel15 ~ ${terms.map(({ label }) => label).join(' + ')}`,
    recipe: 'classic',
    lead: 0,
    align: 'utc',
    penalty: 0,
    inputs,
    levels: {},
    coefficients: [coefficient('(Intercept)', null, -1), ...coefficients],
    intercept: -1,
    terms,
    fit: { converged: true, iterations: 5, rank: coefficients.length + 1, deviance: 900, nullDeviance: 1000, aic: 920 },
    madeBy: { workflowId: 'test', createdAt: '2024-10-01T03:30:00.000Z', settings: { recipe: 'classic' }, files: [] },
    ...overrides,
  };
}
