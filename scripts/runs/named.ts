import { InputError } from '../../core/base/errors';
import { type RunEntry, type RunStory, shownStatus } from '../../core/engine/history/entry';
import { findRun } from '../../core/engine/history/find-runs';
import type { Store } from '../../core/engine/store/store';
import type { Invocation } from '../cli/action';

/** What `--json` says of any run. */
export function listed(run: RunEntry): object {
  const { workflowId, pipeline, params, outcome, startedAt, finishedAt = null } = run;
  return { workflowId, pipeline, params, status: shownStatus(run), outcome, startedAt, finishedAt };
}

/** The run that an argument names. */
export async function runNamed(
  cli: Invocation,
  name: string,
  isPreferred?: (run: RunEntry) => boolean,
): Promise<{ store: Store; story: RunStory }> {
  const store = (await cli.existingWorkspace())?.store;
  if (!store) {
    throw new InputError(
      `There is no run ${name}, as there is no workspace at ${cli.location}.`,
      'Name one with --workspace.',
    );
  }
  const story = await findRun(store, name, isPreferred);
  if (!story) throw new InputError(`There is no run ${name} in ${cli.location}.`, 'See `crosswind runs list`.');
  return { store, story };
}
