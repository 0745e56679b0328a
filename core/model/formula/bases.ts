import { BASES, basisHas, type Basis } from '../../flights/features/basis';
import { columnsIn } from '../scoring/operations';
import type { FormulaTerm } from './terms';

export interface BasisTerms {
  basis: Basis;
  terms: FormulaTerm[];
}

/** For each basis, the richest first, the terms that read only its columns. One that adds no term is left out. */
export function termsByBasis(terms: readonly FormulaTerm[]): BasisTerms[] {
  const all = BASES.map((basis) => ({
    basis,
    terms: terms.filter(({ variables }) =>
      variables.every(({ of }) => columnsIn(of).every((it) => basisHas(basis, it))),
    ),
  }));
  return all.filter(({ terms: own }, at) => own.length !== all.at(at + 1)?.terms.length);
}

/** A formula that parses to these terms. */
export function formulaOf(outcome: string, terms: readonly FormulaTerm[]): string {
  if (!terms.length) return `${outcome} ~ 1`;
  if (terms.every(({ variables }) => variables.every(({ optional }) => optional))) {
    return `${outcome} ~ optional(${terms.map(({ label }) => label).join(' + ')})`;
  }
  const written = terms.map(({ variables }) =>
    variables.map(({ label, optional }) => (optional ? `optional(${label})` : label)).join(':'),
  );
  return `${outcome} ~ ${written.join(' + ')}`;
}
