import type { WorkContext } from '../../engine/steps/step';
import { threaded } from '../../engine/threads/pool';
import { OUTCOME } from '../../flights/features/outcome';
import type { BinaryTable } from '../../flights/tables/outputs';
import { outcomeIn } from '../scoring/fits';
import type { FittedModel } from '../scoring/model-file';
import type { Split } from '../split/outputs';
import type { fitMinutes } from './fit-minutes';
import { sampledDays } from './sample';

const call = threaded<typeof import('./fit-minutes')>('core/model/minutes/fit-minutes');

/** The minutes of a model that was fitted on this table, and their tests. Only the default outcome of `forecast` and `live` has any. */
export async function minutesFor(
  context: WorkContext,
  { files, description }: BinaryTable,
  split: Split,
  model: FittedModel,
): Promise<ReturnType<typeof fitMinutes>> {
  if (model.recipe === 'classic' || outcomeIn(model).column !== OUTCOME) return {};
  const days = sampledDays(description.files, split);
  const used = files.filter((_, at) => {
    const own = description.files[at].days;
    return own && days.some((day) => own.from <= day && day <= own.to);
  });
  return context.workspace.withFiles(
    used,
    (paths) => call('fitMinutes', { paths, split, days, model }, context),
    context.signal,
  );
}
