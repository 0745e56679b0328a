import type { Expression } from './model-file';
import { BINARY, UNARY, finite } from './operations';

const [MIN, MAX, MINUS, FILL, IS_MISSING, NUMBER, OTHER] = [0, 1, 2, 3, 4, 5, 6];
/** A spline's segments are made of these, which are most of a recipe's arithmetic. */
const INLINE: Partial<Record<Expression['op'], number>> = { min: MIN, max: MAX, '-': MINUS };

interface Instruction {
  kind: number;
  /** Places among the values, but for NUMBER's `left`, which is among the row's numbers. */
  to: number;
  left: number;
  right: number;
  other?: () => number;
}

/** A fit's expressions as one flat list, in which each is worked out once. Nested closures take several times as long. */
export class RowProgram {
  /** After `run`, each expression's value at the place that `add` gave. */
  readonly values: number[] = [];
  private readonly instructions: Instruction[] = [];
  private readonly places = new Map<string, number>();

  /** @param columnOf A column's place among `numbers`, or else what reads it. */
  constructor(
    private readonly numbers: Float32Array,
    private readonly columnOf: (name: string) => number | (() => number),
  ) {}

  add(expression: Expression): number {
    const key = JSON.stringify(expression);
    const known = this.places.get(key);
    if (known !== undefined) return known;
    const work = expression.op === 'constant' ? undefined : this.instructionFor(expression);
    const to = this.values.push(expression.op === 'constant' ? expression.value : NaN) - 1;
    if (work) this.instructions.push({ to, kind: OTHER, left: 0, right: 0, other: undefined, ...work });
    this.places.set(key, to);
    return to;
  }

  run(): void {
    const { values, numbers } = this;
    for (const { kind, to, left, right, other } of this.instructions) {
      if (kind === MIN) values[to] = Math.min(values[left], values[right]);
      else if (kind === MAX) values[to] = Math.max(values[left], values[right]);
      else if (kind === MINUS) values[to] = finite(values[left] - values[right]);
      else if (kind === FILL) values[to] = Number.isNaN(values[left]) ? values[right] : values[left];
      else if (kind === IS_MISSING) values[to] = Number.isNaN(values[left]) ? 1 : 0;
      else values[to] = finite(kind === NUMBER ? numbers[left] : other!());
    }
  }

  private instructionFor(expression: Exclude<Expression, { op: 'constant' }>): Partial<Instruction> {
    const { values } = this;
    if (expression.op === 'column') {
      const column = this.columnOf(expression.name);
      return typeof column === 'number' ? { kind: NUMBER, left: column } : { other: column };
    }
    if ('left' in expression) {
      const [left, right] = [this.add(expression.left), this.add(expression.right)];
      const [kind, apply] = [INLINE[expression.op], BINARY[expression.op]];
      return kind === undefined ? { other: () => apply(values[left], values[right]) } : { kind, left, right };
    }
    const left = this.add(expression.of);
    if (expression.op === 'isMissing') return { kind: IS_MISSING, left };
    if (expression.op === 'fill')
      return { kind: FILL, left, right: this.add({ op: 'constant', value: expression.value }) };
    const apply = UNARY[expression.op];
    return { other: () => apply(values[left]) };
  }
}
