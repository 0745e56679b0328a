import { oppositeOf } from '../../flights/features/outcome';
import { outcomeIn } from '../scoring/fits';
import type { ReportContents } from './contents';

/** What flights with the model's outcome were, and what the others were: `late` and `on time`, or `cancelled` and `not cancelled`. */
export interface Words {
  was: string;
  wasNot: string;
}

export function wordsOf({ model }: Pick<ReportContents, 'model'>): Words {
  const outcome = outcomeIn(model);
  return { was: outcome.adjective, wasNot: oppositeOf(outcome) };
}
