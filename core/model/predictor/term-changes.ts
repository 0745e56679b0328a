import { wholeFormulaOf } from '../scoring/fits';
import type { FittedModel } from '../scoring/model-file';
import { predictorOf } from './predictor-of';

/** The terms that only the second model has, and those that only the first has. Spaces make no difference. */
export function differingTerms(before: FittedModel, after: FittedModel): { added: string[]; removed: string[] } {
  const [then, now] = [before, after].map((model) => predictorOf(wholeFormulaOf(model)).terms);
  const bare = (label: string): string => label.replace(/\s/g, '');
  const onlyIn = (these: readonly string[], those: readonly string[]): string[] =>
    these.filter((label) => !those.map(bare).includes(bare(label)));
  return { added: onlyIn(now, then), removed: onlyIn(then, now) };
}

/** The same, as up to two sentences. */
export function termChanges(before: FittedModel, after: FittedModel): string[] {
  const { added, removed } = differingTerms(before, after);
  return [
    ...(added.length ? [`New terms: ${added.join(', ')}.`] : []),
    ...(removed.length ? [`Terms gone: ${removed.join(', ')}.`] : []),
  ];
}
