import { nameOf } from '../../base/errors';
import type { Store } from '../../engine/store/store';
import { readLedger } from '../../model/registry/ledger';
import { championOf } from '../../model/registry/records';
import { parseOptions, type RunOptions, type TrainOptions } from './options';

/** Checks a run's options. Unless they name a recipe it is the champion's, since people read that one's columns. */
export async function optionsIn(store: Store | undefined, given: TrainOptions): Promise<RunOptions> {
  const options = parseOptions(given);
  if (given.recipe || !store) return options;
  // A run that stops before the registry needs no sound one, and any other is refused by its first step.
  const ledger = await readLedger(store, options.name).catch((error: unknown) => {
    if (nameOf(error) !== 'InputError') throw error;
  });
  return { ...options, recipe: (ledger && championOf(ledger)?.settings.recipe) || options.recipe };
}
