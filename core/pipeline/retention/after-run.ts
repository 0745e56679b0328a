import { messageOf } from '../../base/errors';
import { parseSize } from '../../base/size';
import { collectGarbage } from '../../engine/gc/collect';
import { listDownloads } from '../../flights/download/note';
import type { RunContext } from '../contract/outputs';
import { delayRetention } from './retention';

/** Applies a run's `keep` and `maxSize`. The model is safe by now, so a failure is only a warning. */
export async function collectAfterRun(context: RunContext, outputs: unknown, version?: number): Promise<string[]> {
  const { keep, maxSize } = context.options;
  const maxBytes = maxSize === undefined ? undefined : parseSize(maxSize);
  context.progress('freeing disk space');
  try {
    // Unasked, we drop only superseded downloads: another period's may have taken hours to fetch.
    const spared = keep === undefined && maxSize === undefined ? await listDownloads(context.workspace.store) : [];
    const caller = { workflowId: context.workflowId, outputs: [outputs, spared] };
    return (
      await collectGarbage(context.workspace, {
        keep,
        maxBytes,
        caller,
        guard: context,
        only: context.options.name,
        named: version,
        retentions: [delayRetention],
      })
    ).warnings;
  } catch (error) {
    context.signal.throwIfAborted();
    return [`Disk space could not be freed after the run: ${messageOf(error)}`];
  }
}
