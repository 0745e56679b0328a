import { grant, revoke } from '../../core/engine/runs/grants';
import type { Invocation } from '../cli/action';
import { completeInput } from '../training/checks';

/** A training schedule carries its options, which its workers' own settings need not have. */
export async function vouchFor(
  cli: Invocation,
  changes: { id: string; name: string; change: string }[],
): Promise<void> {
  const [store, { pipelines }] = [(await cli.existingWorkspace())?.store, await cli.config()];
  if (!store) return;
  for (const { id, name, change } of changes) {
    const pipeline = change === 'removed' || change === 'deleted' ? undefined : pipelines.get(name);
    await (pipeline && !pipeline.graph ? grant(store, id, completeInput(pipeline.options)) : revoke(store, id));
  }
}
