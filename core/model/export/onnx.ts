// Arithmetic is in float64, with NaN for a missing value, as in core/model/scoring/operations.ts.
import { kept } from '../../base/kept';
import { withBothNames } from '../scoring/airports';
import { type Level, holdsWholeNumbers, textColumnOf } from '../scoring/effects';
import { meaningOf, outcomeIn } from '../scoring/fits';
import type { Addend, Expression, Feature, FittedModel, Forest, Grouping, RecordTable } from '../scoring/model-file';
import type { BinaryOp, UnaryOp } from '../scoring/operations';
import { HOURS, MOST_UNITS, widthOf } from '../scoring/records';
import { Graph, type Port } from './onnx-graph';
import { ensembleOf } from './onnx-trees';
import { spellingsOf } from './spellings';

/** A grouping's codes. Those of its levels follow. */
const [UNSEEN, ABSENT, FIRST_LEVEL] = [0, 1, 2];

const OPERATORS: Record<UnaryOp | BinaryOp, string> = {
  ...{ negate: 'Neg', abs: 'Abs', sqrt: 'Sqrt', exp: 'Exp', log: 'Log', log1p: 'Log', floor: 'Floor' },
  ...{ '+': 'Add', '-': 'Sub', '*': 'Mul', '/': 'Div', '^': 'Pow', min: 'Min', max: 'Max' },
  ...{ '<': 'Less', '<=': 'LessOrEqual', '>': 'Greater', '>=': 'GreaterOrEqual', '==': 'Equal', '!=': 'Equal' },
};

class Scorer extends Graph {
  private readonly records = new Map<string, string>();

  constructor(private readonly model: FittedModel) {
    super();
  }

  logOdds(): string {
    const addends = this.model.terms.flatMap((term) => term.addends).map((addend) => this.addend(addend));
    const { forest } = this.model;
    if (forest?.trees.length) addends.push(this.trees(forest));
    return this.finite(
      addends.reduce((sum, next) => this.node('Add', [sum, next]), this.constant([this.model.intercept])),
    );
  }

  private feature({ column, levels, values = [] }: Feature): string {
    if (!levels) return this.column(column);
    const codes = this.codes({ of: { op: 'column', name: column }, keepsMissing: true }, levels);
    return this.node('Gather', [this.constant([...Array<number>(FIRST_LEVEL).fill(NaN), ...values]), codes]);
  }

  private trees({ features, trees }: Forest): string {
    const last = this.constant([-1], 'int64');
    const columns = features.map((feature) =>
      this.node('Unsqueeze', [this.cast(this.feature(feature), 'float'), last]),
    );
    const sums = this.node('TreeEnsembleRegressor', [this.node('Concat', columns, { axis: 1 })], ensembleOf(trees));
    return this.cast(this.node('Squeeze', [sums, last]), 'double');
  }

  /** `value`, but NaN wherever any of `sources` is not finite: only a finite number less itself is 0. */
  private finite(value: string, sources = [value]): string {
    return sources.reduce((result, source) => this.node('Add', [result, this.node('Sub', [source, source])]), value);
  }

  /** The entries lie end to end after one of zeros, which serves every row that has no place. */
  private record(table: RecordTable): string {
    const { clock, weekly, entries, unit } = table;
    const width = widthOf(table);
    const by = table.by.map((name): Grouping => ({ of: { op: 'column', name }, keepsMissing: true }));
    const effects = entries.flatMap(({ levels }, at) =>
      spellingsOf(table, levels)
        .reduce<Level[][]>((all, names) => all.flatMap((some) => names.map((name) => [...some, name])), [[]])
        .map((spelt) => ({ levels: spelt, effect: (at + 1) * width })),
    );
    const within = (value: string, count: number): string => {
      const whole = this.node('Floor', [value]);
      const fits = this.node('And', [
        this.node('GreaterOrEqual', [whole, this.constant(0)]),
        this.node('Less', [whole, this.constant(count)]),
      ]);
      return this.node('Where', [fits, whole, this.constant(NaN)]);
    };
    const offsets = [this.effect({ by, effects, unseen: 0 })];
    if (clock)
      offsets.push(
        within(this.node('Div', [this.column(clock), this.constant(clock === 'CRSArrTime' ? 100 : 1)]), HOURS),
      );
    if (weekly)
      offsets.push(
        this.node('Mul', [
          within(this.node('Sub', [this.column('DayOfWeek'), this.constant(1)]), 7),
          this.constant(HOURS),
        ]),
      );
    const sum = offsets.reduce((all, next) => this.node('Add', [all, next]));
    const place = this.cast(this.node('Where', [this.node('IsNaN', [sum]), this.constant(0), sum]), 'int64');
    // Small whole numbers take a byte or two in the file, where a double takes eight.
    const values = [...Array<number>(width).fill(0), ...entries.flatMap((entry) => entry.values)];
    const stored = this.node('Gather', [
      this.constant(
        values.map((value) => value + MOST_UNITS),
        'int64',
      ),
      place,
    ]);
    const value = this.node('Mul', [
      this.node('Sub', [this.cast(stored, 'double'), this.constant(MOST_UNITS)]),
      this.constant(unit),
    ]);
    return this.cast(this.cast(value, 'float'), 'double');
  }

  private column(name: string): string {
    const table = this.model.records?.find(({ column }) => column === name);
    if (table) return kept(this.records, name, () => this.record(table));
    if (this.model.inputs.some((input) => input.name === name && input.type === 'number')) {
      return this.finite(this.cast(name, 'double'));
    }
    // Empty text can't be cast.
    const isEmpty = this.node('LabelEncoder', [name], { keys_strings: [''], values_int64s: [1], default_int64: 0 });
    const text = this.node('Where', [this.isCode(isEmpty, 1), this.cast(this.constant(NaN), 'string'), name]);
    return this.finite(this.cast(text, 'double'));
  }

  private number(expression: Expression): string {
    if (expression.op === 'column') return this.column(expression.name);
    if (expression.op === 'constant') return this.constant(expression.value);
    if ('left' in expression)
      return this.binary(expression.op, this.number(expression.left), this.number(expression.right));
    const of = this.number(expression.of);
    if (expression.op === 'isMissing') return this.cast(this.node('IsNaN', [of]), 'double');
    if (expression.op === 'fill')
      return this.node('Where', [this.node('IsNaN', [of]), this.constant(expression.value), of]);
    const operand = expression.op === 'log1p' ? this.node('Add', [this.constant(1), of]) : of;
    return this.finite(this.node(OPERATORS[expression.op], [operand]));
  }

  private binary(op: BinaryOp, left: string, right: string): string {
    const operands = [left, right];
    if (['+', '-', '*', '/'].includes(op)) return this.finite(this.node(OPERATORS[op], operands));
    // The rest may make a number of NaN.
    if (['^', 'min', 'max'].includes(op)) return this.finite(this.finite(this.node(OPERATORS[op], operands)), operands);
    const holds = this.node(
      OPERATORS[op],
      operands.map((operand) => this.cast(operand, 'float')),
    );
    return this.finite(this.cast(op === '!=' ? this.node('Not', [holds]) : holds, 'double'), operands);
  }

  private isCode(codes: string, code: number): string {
    return this.node('Equal', [codes, this.constant(code, 'int64')]);
  }

  private codes(grouping: Grouping, levels: string[]): string {
    const codes = levels.map((_, at) => FIRST_LEVEL + at);
    const column = textColumnOf(grouping, this.model);
    if (column !== undefined) {
      const spellings = holdsWholeNumbers(column, this.model) ? ['', '.0'] : [''];
      return this.node('LabelEncoder', [column], {
        keys_strings: ['', ...spellings.flatMap((ending) => levels.map((level) => level + ending))],
        values_int64s: [ABSENT, ...spellings.flatMap(() => codes)],
        default_int64: UNSEEN,
      });
    }
    // LabelEncoder has no float64 keys before its version 4, so each number is compared with every level.
    const number = this.number(grouping.of);
    const each = this.node('Unsqueeze', [number, this.constant([-1], 'int64')]);
    const matches = this.cast(this.node('Equal', [each, this.constant(levels.map(Number))]), 'double');
    const known = this.node('MatMul', [matches, this.constant(codes)]);
    return this.cast(this.node('Where', [this.node('IsNaN', [number]), this.constant(ABSENT), known]), 'int64');
  }

  /** Each row's effect, found by a key that has a digit for each grouping. */
  private effect({ by, effects, unseen }: Addend): string {
    if (!by.length) return this.constant(effects[0]?.effect ?? unseen);
    let keys = effects.map(() => 0);
    let rowKeys = this.constant(0, 'int64');
    const needed: string[] = [];
    by.forEach((grouping, at) => {
      const levels = [...new Set(effects.flatMap(({ levels }) => levels[at] ?? []))];
      const places = new Map<Level, number>(levels.map((level, place) => [level, FIRST_LEVEL + place]));
      const [codes, base] = [this.codes(grouping, levels), FIRST_LEVEL + levels.length];
      keys = keys.map((key, entry) => key * base + (places.get(effects[entry].levels[at]) ?? ABSENT));
      rowKeys = this.node('Add', [this.node('Mul', [rowKeys, this.constant(base, 'int64')]), codes]);
      if (!grouping.keepsMissing) needed.push(codes);
    });
    const entries = { keys_int64s: keys, values_int64s: [...keys.keys()], default_int64: keys.length };
    const table = this.constant([...effects.map(({ effect }) => effect), unseen]);
    return needed.reduce(
      (effect, codes) => this.node('Where', [this.isCode(codes, ABSENT), this.constant(NaN), effect]),
      this.node('Gather', [table, this.node('LabelEncoder', [rowKeys], entries)]),
    );
  }

  private addend(addend: Addend): string {
    return addend.value ? this.node('Mul', [this.effect(addend), this.number(addend.value)]) : this.effect(addend);
  }
}

/** An ONNX file that takes a vector for each of the model's inputs and gives one of scores, such as `ArrDel15_Pred`. */
export function modelAsOnnx(model: FittedModel): Uint8Array {
  const graph = new Scorer(withBothNames(model));
  const { column, scoreColumn, event } = outcomeIn(model);
  const output: Port = { name: scoreColumn, type: 'float', doc: meaningOf(model) };
  // Runtimes approximate Sigmoid.
  const odds = graph.node('Exp', [graph.node('Neg', [graph.logOdds()])]);
  graph.cast(
    graph.node('Div', [graph.constant(1), graph.node('Add', [graph.constant(1), odds])]),
    'float',
    output.name,
  );
  const inputs = model.inputs.map(({ name, type }): Port => ({ name, type: type === 'text' ? 'string' : 'float' }));
  return graph.encode(model.formula, inputs, output, { outcome: column, event, basis: model.basis });
}
