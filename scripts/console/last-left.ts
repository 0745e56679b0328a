import { mapLimited } from '../../core/base/limit';
import type { PartedOutput } from '../../core/engine/parts/step-output';
import type { CacheStatus, PartStatus } from '../../core/engine/pipelines/status';
import { RunRecords } from '../../core/engine/runs/records';
import type { Workspace } from '../../core/engine/store/workspace';

const WHY = 'the last run left it so, and it is being checked';

/** The parts as a run left them. Checking thousands against their files takes seconds, and this shows meanwhile. */
export async function partsLeftBy(workspace: Workspace, id: string): Promise<CacheStatus[] | undefined> {
  const records = new RunRecords(workspace.store, id);
  const graph = await records.findGraph();
  const statusOf = async (step: string): Promise<CacheStatus> => {
    const record = await records.output(step).catch(() => undefined);
    const outcomes = record?.parted ? (record.output as PartedOutput | null)?.outcomes : undefined;
    const parts = outcomes?.map(({ label, state, ref }): PartStatus => {
      const isOwnWord = state === 'kept' || state === 'failed' || state === 'waiting';
      return { label, state: isOwnWord ? state : ref ? 'cached' : 'unknown', why: WHY };
    });
    const whole: PartStatus = { label: step, state: 'unknown', why: 'it is being checked' };
    return { step, state: 'unknown', why: WHY, parts: parts?.length ? parts : [whole], warnings: [] };
  };
  return graph && mapLimited(graph.listed, 16, statusOf);
}
