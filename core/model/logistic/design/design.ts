import { MAX_COLUMNS } from '../../formula/terms';
import type { Level } from '../../scoring/effects';
import { MISSING_LEVEL } from '../../scoring/model-file';
import { tooManyColumns } from '../prepare/cells';
import type { Census } from '../prepare/census';
import { factorsOf, type Layout, type Use } from '../prepare/layout';
import { groupOf, levelsOf, type Group } from './groups';
import { segmentsOf, type Clamp, type Segment } from './segments';

const INTERCEPT = '(Intercept)';

/** One product of segments within a term, with an effect for each cell of the term's factors. */
export interface Product {
  group: Group;
  /** One of each numeric variable. A term of factors alone has one product, of none. */
  segments: Segment[];
  /** Its position in the design's numbers, if it has segments. */
  number?: number;
}

export interface DesignTerm {
  label: string;
  uses: Use[];
  group: Group;
  products: Product[];
}

/** A column of the design matrix, which is never built: a product's value in the rows of one cell, and 0 elsewhere. */
export interface Column {
  term: DesignTerm;
  product: Product;
  cell: number;
  level: string | null;
}

export interface Design {
  /** The first is the intercept, as is the first column. */
  terms: DesignTerm[];
  columns: Column[];
  /** The distinct products of segments. */
  numbers: Clamp[][];
  /** By the layout's factors. */
  levels: Level[][];
}

function checkSize(sizes: { label: string; columns: number }[]): void {
  if (sizes.reduce((sum, { columns }) => sum + columns, 0) <= MAX_COLUMNS) return;
  const largest = sizes.reduce((most, size) => (size.columns > most.columns ? size : most));
  throw tooManyColumns(`its largest term, ${largest.label}, has ${largest.columns}`);
}

/** A term's columns in R's order, in which the first variable varies fastest. */
function columnsOf(term: DesignTerm, choices: Segment[][], levels: Level[][], everyLevel: boolean): Column[] {
  const ranks = term.group.factors.map((factor) => new Map(levels[factor].map((level, rank) => [level, rank])));
  const ranked = term.products.flatMap((product) =>
    term.group.cells.flatMap((found, cell) => {
      let [factors, numbers] = [0, 0];
      const parts = term.uses.map(({ isFactor, full }) => {
        if (!isFactor) {
          const segment = product.segments[numbers];
          return { rank: choices[numbers++].indexOf(segment), label: segment.label, isReference: false };
        }
        const level = found.levels[factors];
        const rank = ranks[factors++].get(level) ?? 0;
        return { rank, label: level ?? MISSING_LEVEL, isReference: rank === 0 && !full };
      });
      if (!everyLevel && parts.some(({ isReference }) => isReference)) return [];
      const labels = parts.flatMap(({ label }) => label ?? []);
      const column = { term, product, cell, level: labels.length ? labels.join(':') : null };
      return [{ column, order: parts.map(({ rank }) => rank).reverse() }];
    }),
  );
  ranked.sort((a, b) => a.order.reduce((sign, rank, at) => sign || rank - b.order[at], 0));
  return ranked.map(({ column }) => column);
}

/** @param everyLevel Gives reference levels a column too, so that a penalty favours none. */
export function designOf(layout: Layout, census: Census, everyLevel: boolean): Design {
  const levels = layout.factors.map((_, factor) => levelsOf(factor, layout, census));
  const groups = new Map<string, Group>();
  const known = new Map<object, Segment[]>();
  const drafts = [{ label: INTERCEPT, uses: [] }, ...layout.terms].map(({ label, uses }) => {
    const factors = factorsOf(uses);
    const group = groups.get(factors.join()) ?? groupOf(factors, layout, census);
    groups.set(factors.join(), group);
    const choices = uses.flatMap(({ isFactor, variable, reading }) => {
      if (isFactor) return [];
      const segments = known.get(variable) ?? segmentsOf(variable, reading, census.numbers[reading]);
      known.set(variable, segments);
      return [segments];
    });
    return {
      label,
      uses,
      group,
      choices,
      columns: choices.reduce((all, { length }) => all * length, group.cells.length),
    };
  });
  checkSize(drafts);

  const numbers = new Map<string, { clamps: Clamp[]; number: number }>();
  function productOf(group: Group, segments: Segment[]): Product {
    if (!segments.length) return { group, segments };
    const clamps = segments.map(({ clamp }) => clamp);
    const key = JSON.stringify(clamps);
    const found = numbers.get(key) ?? { clamps, number: numbers.size };
    numbers.set(key, found);
    return { group, segments, number: found.number };
  }
  const terms = drafts.map(({ label, uses, group, choices }): DesignTerm => {
    const combinations = choices.reduce<Segment[][]>(
      (all, segments) => segments.flatMap((segment) => all.map((some) => [...some, segment])),
      [[]],
    );
    return { label, uses, group, products: combinations.map((segments) => productOf(group, segments)) };
  });
  return {
    terms,
    columns: terms.flatMap((term, at) => columnsOf(term, drafts[at].choices, levels, everyLevel)),
    numbers: Array.from(numbers.values(), ({ clamps }) => clamps),
    levels,
  };
}
