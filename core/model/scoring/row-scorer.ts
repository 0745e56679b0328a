import type { Level } from './effects';
import { explainerOf, levelReaderOf } from './forest';
import type { Addend, Fits, Forest, Grouping, Input, RecordTable } from './model-file';
import { finite, numberIn } from './operations';
import { allInputsOf, entryIn, slotOf } from './records';
import { RowProgram } from './row-program';

type Compiled = () => number;

/** The program's value at `times`, multiplied by the effect of the row's levels, or else by `effect`. */
interface Product {
  times: number;
  effect: number;
  /** Undefined for levels that training never saw, and NaN if one is missing. */
  byLevels?: () => number | undefined;
}

/**
 * A fit, compiled to score and explain one row in microseconds: names are looked up once.
 * Fill `numbers` and `texts` by the places of the fit's inputs, call `logOdds`, and then read the shares.
 */
export class RowScorer {
  /** The fit's, and then its records. */
  readonly inputs: readonly Input[];
  readonly numbers: Float32Array;
  readonly texts: Level[];
  /** The log-odds of the average training flight. */
  readonly baseline: number;
  /** How far each term moves the row's log-odds from `baseline`. */
  readonly termShares: Float64Array;
  /** 1 for each term that met a level which training never saw. */
  readonly termsUnseen: Uint8Array;
  /** How far the trees' splits on each input move it. */
  readonly treeShares: Float64Array;
  private readonly intercept: number;
  private readonly terms: { addends: Product[]; mean: number }[];
  private readonly program: RowProgram;
  private readonly trees?: { baseline: number; logOdds: Compiled };

  private readonly lookUps: (() => void)[];

  constructor(fit: Pick<Fits, 'inputs' | 'intercept' | 'terms' | 'forest' | 'records'>) {
    const { intercept, terms, forest, records = [] } = fit;
    const inputs = (this.inputs = allInputsOf(fit));
    this.numbers = new Float32Array(inputs.length).fill(NaN);
    this.texts = inputs.map(() => null);
    this.termShares = new Float64Array(terms.length);
    this.termsUnseen = new Uint8Array(terms.length);
    this.treeShares = new Float64Array(inputs.length);
    this.intercept = intercept;
    this.program = new RowProgram(this.numbers, (name) => {
      const place = this.placeOf(name);
      return inputs[place].type === 'text' ? () => numberIn(this.texts[place] ?? '') : place;
    });
    this.terms = terms.map(({ addends, mean }) => ({ addends: addends.map((addend) => this.addend(addend)), mean }));
    this.lookUps = records.map((table) => this.lookUp(table));
    this.trees = forest && this.forest(forest);
    this.baseline = terms.reduce((sum, { mean }) => sum + mean, intercept) + (this.trees?.baseline ?? 0);
  }

  /** NaN if the row lacks a value that the fit needs. */
  logOdds(): number {
    const { terms, termShares, termsUnseen } = this;
    const { values } = this.program;
    for (const lookUp of this.lookUps) lookUp();
    this.program.run();
    termsUnseen.fill(0);
    let total = this.intercept;
    for (let at = 0; at < terms.length; at++) {
      let sum = 0;
      for (const { times, effect, byLevels } of terms[at].addends) {
        const known = byLevels ? byLevels() : effect;
        if (known === undefined) termsUnseen[at] = 1;
        sum += values[times] * (known ?? effect);
      }
      termShares[at] = sum - terms[at].mean;
      total += sum;
    }
    return finite(total + (this.trees?.logOdds() ?? 0));
  }

  placeOf(column: string): number {
    return this.inputs.findIndex(({ name }) => name === column);
  }

  private lookUp(table: RecordTable): () => void {
    const { numbers, texts } = this;
    const [to, clock, weekday] = [table.column, table.clock ?? '', 'DayOfWeek'].map((name) => this.placeOf(name));
    const places = table.by.map((name) => this.placeOf(name));
    return () => {
      const entry = entryIn(
        table,
        places.map((place) => texts[place]),
      );
      const slot = slotOf(table, numbers[clock], Number(texts[weekday]));
      numbers[to] = entry < 0 || slot < 0 ? 0 : table.entries[entry].values[slot] * table.unit;
    };
  }

  private level({ of }: Grouping): () => Level {
    const place = of.op === 'column' ? this.placeOf(of.name) : -1;
    if (this.inputs[place]?.type === 'text') return () => this.texts[place];
    const at = this.program.add(of);
    return () => {
      const value = this.program.values[at];
      return Number.isNaN(value) ? null : String(value);
    };
  }

  private addend({ value, by, effects, unseen }: Addend): Product {
    const times = this.program.add(value ?? { op: 'constant', value: 1 });
    if (!by.length) return { times, effect: effects[0]?.effect ?? unseen, byLevels: undefined };
    const keyOf = (levels: Level[]): Level => (levels.length > 1 ? JSON.stringify(levels) : levels[0]);
    const known = new Map(effects.map(({ levels, effect }) => [keyOf(levels), effect]));
    const readers = by.map((grouping) => this.level(grouping));
    const levels = by.map((): Level => null);
    const byLevels = (): number | undefined => {
      for (let at = 0; at < levels.length; at++) {
        levels[at] = readers[at]();
        if (levels[at] === null && !by[at].keepsMissing) return NaN;
      }
      return known.get(keyOf(levels));
    };
    return { times, effect: unseen, byLevels };
  }

  private forest(forest: Forest): RowScorer['trees'] {
    const explainer = explainerOf(forest);
    const places = forest.features.map(({ column }) => this.placeOf(column));
    const readers = forest.features.map((feature) => feature.levels && levelReaderOf(feature));
    const row = new Float32Array(places.length);
    const logOdds = (): number => {
      this.treeShares.fill(0);
      for (let at = 0; at < row.length; at++) {
        const text = this.texts[places[at]];
        row[at] = readers[at] ? (text === null ? NaN : readers[at]!(text)) : finite(this.numbers[places[at]]);
      }
      const shares = explainer.sharesOf(row);
      let sum = explainer.baseline;
      for (let at = 0; at < row.length; at++) {
        this.treeShares[places[at]] += shares[at];
        sum += shares[at];
      }
      return sum;
    };
    return { baseline: explainer.baseline, logOdds };
  }
}
