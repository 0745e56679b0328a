import type { Addend, Coefficient, Expression, Term } from '../scoring/model-file';
import type { Design, DesignTerm, Product } from './design/design';
import { twoSidedP } from './normal-tail';
import { marginOf } from './passes/links';
import type { Moments } from './passes/moments';
import type { Slots } from './passes/shape';
import type { Likelihood } from './solver/likelihood';
import { dot } from './solver/newton';

const isOneFactor = ({ uses }: DesignTerm): boolean => uses.length === 1 && uses[0].isFactor;

/** A solution in the columns' own units. */
export class Estimates {
  /** For each product, by cell. */
  private readonly effects = new Map<Product, Float64Array>();

  constructor(
    private readonly design: Design,
    private readonly moments: Moments,
    beta: Float64Array,
    private readonly penalised: boolean,
  ) {
    design.columns.forEach((column, at) => {
      const effect = beta[at] * this.scaleOf(column.product);
      this.effectsOf(column.product)[column.cell] += effect;
      const margin = marginOf(column, design, penalised);
      if (margin) this.effectsOf(margin.products[0])[column.cell] -= effect * this.centreOf(column.product);
    });
    // A penalty gave every level an effect. They are stated against the first all the same.
    for (const term of penalised ? design.terms.filter(isOneFactor) : []) {
      const effects = this.effectsOf(term.products[0]);
      const reference = effects[design.columns.find((column) => column.term === term)?.cell ?? 0];
      effects.forEach((effect, cell) => (effects[cell] = effect - reference));
      this.effectsOf(design.terms[0].products[0])[0] += reference;
    }
  }

  get intercept(): number {
    return this.effectsOf(this.design.terms[0].products[0])[0];
  }

  /** Needs the Hessian of an unpenalised fit to be factorised. */
  async standardErrors({ cholesky }: Likelihood): Promise<Float64Array> {
    const { design } = this;
    const variances = await cholesky.inverseDiagonal();
    // The intercept in own units is a sum over the centred columns.
    const sum = Float64Array.from(design.columns, (column) =>
      marginOf(column, design, false) ? -this.centreOf(column.product) * this.scaleOf(column.product) : 0,
    );
    sum[0] = 1;
    variances[0] = dot(sum, cholesky.solve(sum));
    return variances.map((variance, at) => Math.sqrt(variance) * this.scaleOf(design.columns[at].product));
  }

  coefficients(dropped: ReadonlySet<number>, errors?: Float64Array): Coefficient[] {
    const { columns } = this.design;
    return columns.flatMap(({ term, product, cell, level }, at): Coefficient[] => {
      if (this.penalised && isOneFactor(term) && columns[at - 1].term !== term) return [];
      const blank = { term: term.label, level, estimate: null, stdError: null, z: null, p: null };
      if (dropped.has(at)) return [{ ...blank, dropped: true }];
      const estimate = this.effectsOf(product)[cell];
      if (!errors?.[at]) return [{ ...blank, estimate }];
      const z = estimate / errors[at];
      return [{ ...blank, estimate, stdError: errors[at], z, p: twoSidedP(z) }];
    });
  }

  /** All that scoring needs, but for the intercept. */
  terms(slots: Slots): Term[] {
    return this.design.terms.slice(1).map((term) => ({
      label: term.label,
      addends: term.products.map((product) => this.addendOf(term, product)),
      mean: term.products.reduce((sum, product) => sum + this.meanOf(product, slots), 0),
    }));
  }

  private addendOf({ uses }: DesignTerm, product: Product): Addend {
    const { group, segments } = product;
    const effects = this.effectsOf(product);
    const values = segments.map(({ expression }) => expression);
    const rankOf = (cell: number, at: number): number =>
      this.design.levels[group.factors[at]].indexOf(group.cells[cell].levels[at]);
    const ranked = group.cells.map(({ levels }, cell) => ({ cell, ranks: levels.map((_, at) => rankOf(cell, at)) }));
    ranked.sort((a, b) => a.ranks.reduce((sign, rank, at) => sign || rank - b.ranks[at], 0));
    return {
      ...(values.length && { value: values.reduce((left, right): Expression => ({ op: '*', left, right })) }),
      by: uses
        .filter(({ isFactor }) => isFactor)
        .map(({ variable }) => ({ of: variable.of, keepsMissing: variable.optional })),
      effects: ranked.map(({ cell }) => ({ levels: group.cells[cell].levels, effect: effects[cell] })),
      unseen: this.meanEffect(product),
    };
  }

  private meanEffect(product: Product): number {
    const [{ rows }] = this.design.terms[0].group.cells;
    return this.effectsOf(product).reduce(
      (sum, effect, cell) => sum + effect * (product.group.cells[cell].rows / rows),
      0,
    );
  }

  private meanOf(product: Product, { shape, entryOf }: Slots): number {
    if (product.number === undefined) return this.meanEffect(product);
    const first = entryOf.get(product)?.first ?? shape.slots + product.number;
    return dot(this.effectsOf(product), this.moments.means.subarray(first));
  }

  private effectsOf(product: Product): Float64Array {
    const effects = this.effects.get(product) ?? new Float64Array(product.group.cells.length);
    this.effects.set(product, effects);
    return effects;
  }

  private scaleOf({ number }: Product): number {
    return number === undefined ? 1 : this.moments.scales[number];
  }

  private centreOf({ number }: Product): number {
    return number === undefined ? 0 : this.moments.centres[number];
  }
}
