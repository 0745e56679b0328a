import type { Expression } from '../scoring/model-file';

/** The Hessian of this many columns takes 128 MB, and seconds to factorise. */
export const MAX_COLUMNS = 4000;

/** One thing that a term multiplies: `Carrier`, `log1p(Distance)` or `spline(RainOrigin)`. */
export interface Variable {
  label: string;
  /** A comparison is `logical`: 1 or 0, but a factor wherever R would give each of its values a column. */
  kind: 'factor' | 'number' | 'logical' | 'spline';
  of: Expression;
  optional: boolean;
  /** A spline's number of segments, or its knots. */
  segments?: number | number[];
}

export interface FormulaTerm {
  label: string;
  /** In order of their first appearance in the formula. */
  variables: Variable[];
}

export const COMPARISONS = ['<', '<=', '>', '>=', '==', '!='] as const;
export const isComparison = ({ op }: Expression): boolean => COMPARISONS.some((it) => it === op);

/** Spaces make no difference to which variable is meant. */
export const nameOfVariable = ({ label }: Variable): string => label.replace(/\s/g, '');

/** A label without its splines' lists of knots, for where there is little room. */
export const briefLabel = (label: string): string => label.replace(/, ?knots ?= ?c ?\([^)]*\)/g, ', …');

/** Terms as the parser combines them: each is a set of variables, as ascending positions in its list of them. */
export type TermList = number[][];

export function union(...lists: TermList[]): TermList {
  return [...new Map(lists.flat().map((term) => [term.join(), term])).values()];
}

export function difference(left: TermList, right: TermList): TermList {
  const removed = new Set(right.map((term) => term.join()));
  return left.filter((term) => !removed.has(term.join()));
}

export function interactions(left: TermList, right: TermList): TermList {
  return union(left.flatMap((a) => right.map((b) => [...new Set([...a, ...b])].sort((x, y) => x - y))));
}

/**
 * R's rule: a factor loses its first level if the rest of its term is empty, or lies within an earlier term.
 * @returns For each variable of each term, whether it has a column for every level.
 */
export function fullyCoded(terms: readonly FormulaTerm[]): boolean[][] {
  const sets = terms.map(({ variables }) => variables.map(nameOfVariable));
  return sets.map((names, position) =>
    names.map((name) => {
      const rest = names.filter((other) => other !== name);
      const covers = (earlier: string[]): boolean => rest.every((other) => earlier.includes(other));
      return rest.length > 0 && !sets.slice(0, position).some(covers);
    }),
  );
}
