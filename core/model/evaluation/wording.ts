import type { Basis } from '../scoring/model-file';

/** Follows a fit's name or figures. */
export const unusedNote = ({ unproven, untested }: { unproven?: true; untested?: true }): string =>
  !unproven ? '' : ` (${untested ? 'too few test flights had that data' : 'not clearly better'}, so not used)`;

export const unprovenWarning = (basis: Basis): string =>
  `The model's test didn't show that it does better with ${basis === 'weather' ? 'the weather' : "the day's operations"} than without, so it doesn't answer on the basis ${basis}.`;
