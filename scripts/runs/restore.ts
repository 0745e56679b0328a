import { dirname } from 'node:path';
import { InputError } from '../../core/base/errors';
import { counted } from '../../core/base/wording';
import { realPathOf } from '../../core/engine/graph-files/paths';
import type { RunStory } from '../../core/engine/history/entry';
import { type Made, partResultOf } from '../../core/engine/parts/part';
import { restorePublications, type Restored } from '../../core/engine/publishing/history';
import type { FileRef, Ref } from '../../core/engine/store/workspace';
import type { Invocation } from '../cli/action';
import { nearby } from '../cli/nearby';
import { printable } from '../cli/output';
import { table } from '../cli/table';

/** Publishes again what a run published, into this machine's folders. */
export async function restore(cli: Invocation, { id, workflowId, pipeline }: RunStory): Promise<Restored[]> {
  const { graph } = (await cli.config()).pipelines.get(pipeline) ?? {};
  if (graph === undefined)
    throw new InputError(
      `temporal.yaml has no graph file for ${pipeline}, so its folders can't be found.`,
      'Run this where the pipeline is.',
    );
  const workspace = await cli.workspace();
  const filesOf = async (ref: Ref): Promise<FileRef[] | undefined> => {
    const result = await workspace.find<Made>(ref);
    return result && partResultOf(result).files;
  };
  const guard = { signal: cli.signal, assertInSession: async (): Promise<void> => {} };
  const publisher = {
    ...guard,
    workspace,
    pipeline,
    workflowId: `the restoring of ${workflowId}`,
    folder: realPathOf(dirname(graph)),
    asOf: Date.now(),
    hasOlderRun: true,
  };
  const restored = await restorePublications(publisher, id, filesOf);
  if (!restored.length)
    throw new InputError(
      `There is no record of anything that ${workflowId} published.`,
      'Choose another run from `crosswind runs list`.',
    );
  return restored;
}

export function restoredText(restored: Restored[]): string {
  const changed = restored.filter(({ isChanged }) => isChanged);
  if (!changed.length) return 'All is as that run published it.';
  const rows = changed.map(({ step, path, files }) => [step, printable(nearby(path)), counted(files, 'file')]);
  return `${table(rows, ['Step', 'Restored', ''])}\n\nThe next run publishes what the inputs give then. Pause its schedule to keep this.`;
}
