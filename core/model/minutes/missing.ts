import { OUTCOME } from '../../flights/features/outcome';
import type { FittedModel } from '../scoring/model-file';

/** Why a model has no minutes of delay, and what would give it some. */
export function whyNoMinutes({ outcome = OUTCOME, recipe, format }: FittedModel): string {
  const lacking = 'This model gives no minutes of delay and no connections';
  if (outcome !== OUTCOME) return `${lacking}, since it predicts ${outcome}. Ask one that predicts ${OUTCOME}.`;
  if (recipe === 'classic') return `${lacking}, since its recipe is classic. Train one with the recipe forecast.`;
  if (format < 3) return `${lacking}, since an earlier release made it. Train it again.`;
  return `${lacking}, since its files had too few arrivals' delays in minutes (ARR_DELAY), on time or late.`;
}

/** The same as a warning, for a model whose users would expect minutes. */
export const minutesWarnings = (model: FittedModel): string[] =>
  model.minutes || (model.outcome ?? OUTCOME) !== OUTCOME ? [] : [whyNoMinutes(model)];
