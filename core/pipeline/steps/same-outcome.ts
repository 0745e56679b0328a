import type { Step } from '../../engine/steps/step';
import { joinSettingsFor } from '../../flights/features/recipes';
import { readLedger } from '../../model/registry/ledger';
import { assertSameOutcome } from '../../model/registry/register';
import type { RunOptions } from '../options/options';

/** The step, made to refuse first what `persistModel` would refuse hours later: another outcome, or a damaged registry. */
export function withRegistryCheck<Needs, Output, Task, Made>(
  step: Step<RunOptions, Needs, Output, Task, Made>,
): Step<RunOptions, Needs, Output, Task, Made> {
  return {
    ...step,
    async plan(context, needs) {
      const { options, workspace } = context;
      if ((options.until ?? 'persistModel') === 'persistModel') {
        assertSameOutcome(await readLedger(workspace.store, options.name), joinSettingsFor(options));
      }
      return (await step.plan?.(context, needs)) ?? [];
    },
  };
}
