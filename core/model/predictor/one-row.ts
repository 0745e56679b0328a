import { withBothNames } from '../scoring/airports';
import { columnsOfTerm } from '../scoring/effects';
import { explainerOf, levelReaderOf } from '../scoring/forest';
import type { Addend, FittedModel, Forest, Grouping, Input } from '../scoring/model-file';
import { finite, numberIn } from '../scoring/operations';
import { RowProgram } from './row-program';

type Compiled = () => number;
type Level = string | null;

/** The program's value at `times`, multiplied by the effect of the row's levels or else by `effect`. */
interface Product {
  times: number;
  effect: number;
  byLevels?: Compiled;
}

/**
 * A fit, compiled to score and explain one row in microseconds: names are looked up once, and nothing is allocated.
 * Fill `numbers` and `texts` by the places of `inputs`, call `logOdds`, and then read `shares`.
 */
export class RowScorer {
  readonly inputs: readonly Input[];
  readonly numbers: Float32Array;
  readonly texts: Level[];
  /** How far each input moves the log-odds from the average flight's. A term's text inputs get its part, or else all do. */
  readonly shares: Float64Array;
  private readonly intercept: number;
  private readonly terms: { addends: Product[]; mean: number; places: number[] }[];
  private readonly program: RowProgram;
  private readonly trees?: Compiled;

  /** @param fit As `onBasis` gives it. */
  constructor(fit: FittedModel) {
    const { inputs, intercept, terms, forest } = withBothNames(fit);
    this.inputs = inputs;
    this.numbers = new Float32Array(inputs.length);
    this.texts = inputs.map(() => null);
    this.shares = new Float64Array(inputs.length);
    this.intercept = intercept;
    this.program = new RowProgram(this.numbers, (name) => {
      const place = this.placeOf(name);
      return inputs[place].type === 'text' ? () => numberIn(this.texts[place] ?? '') : place;
    });
    this.terms = terms.map((term) => ({
      addends: term.addends.map((addend) => this.addend(addend)),
      mean: term.mean,
      places: this.credited(columnsOfTerm(term).map((name) => this.placeOf(name))),
    }));
    this.trees = forest && this.forest(forest);
  }

  /** NaN if the row lacks a value that the fit needs. */
  logOdds(): number {
    const { shares } = this;
    const { values } = this.program;
    this.program.run();
    shares.fill(0);
    let total = this.intercept;
    for (const { addends, mean, places } of this.terms) {
      let sum = 0;
      for (const { times, effect, byLevels } of addends) sum += values[times] * (byLevels ? byLevels() : effect);
      for (const place of places) shares[place] += (sum - mean) / places.length;
      total += sum;
    }
    return finite(total + (this.trees?.() ?? 0));
  }

  private placeOf(column: string): number {
    return this.inputs.findIndex(({ name }) => name === column);
  }

  /** A carrier's own slope offsets that carrier's own effect, so the two mean something only together. */
  private credited(places: number[]): number[] {
    const texts = places.filter((place) => this.inputs[place].type === 'text');
    return texts.length ? texts : places;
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
    const byLevels = (): number => {
      for (let at = 0; at < levels.length; at++) {
        levels[at] = readers[at]();
        if (levels[at] === null && !by[at].keepsMissing) return NaN;
      }
      return known.get(keyOf(levels)) ?? unseen;
    };
    return { times, effect: unseen, byLevels };
  }

  private forest(forest: Forest): Compiled {
    const explainer = explainerOf(forest);
    const places = forest.features.map(({ column }) => this.placeOf(column));
    const readers = forest.features.map((feature) => feature.levels && levelReaderOf(feature));
    const row = new Float32Array(places.length);
    return () => {
      for (let at = 0; at < row.length; at++) {
        const text = this.texts[places[at]];
        row[at] = readers[at] ? (text === null ? NaN : readers[at]!(text)) : finite(this.numbers[places[at]]);
      }
      const shares = explainer.sharesOf(row);
      let sum = explainer.baseline;
      for (let at = 0; at < row.length; at++) {
        this.shares[places[at]] += shares[at];
        sum += shares[at];
      }
      return sum;
    };
  }
}
