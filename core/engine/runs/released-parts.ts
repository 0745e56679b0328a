// The migration from workspaces of 0.3.0, whose runs recorded plans and whose parts had no records.
import { mapLimited } from '../../base/limit';
import { writeJson } from '../store/json';
import type { Workspace } from '../store/workspace';
import { type PartRecord, PartRecords, PARTS, pipelineFolder } from './part-records';
import { lastPlanOf, RunReader } from './reader';
import { RunRecords } from './records';

type Released = Map<string, Map<string, PartRecord['released']>>;

const markerOf = (pipeline: string): string => `${PARTS}/${pipelineFolder(pipeline)}/pipeline.json`;

/** What a pipeline's last runs used, by step and label. It is empty once that has been recorded. */
export async function releasedParts(workspace: Workspace, pipeline: string): Promise<Released | undefined> {
  const { store } = workspace;
  if (await store.read(markerOf(pipeline))) return undefined;
  const runs = (await new RunReader(store).list()).filter(
    ({ name, graphFormat }) => name === pipeline && graphFormat === 1,
  );
  const graphs = await Promise.all(
    runs.map(({ id }) => new RunRecords(store, id).read<{ steps: { name: string }[] }>('graph')),
  );
  const released: Released = new Map();
  for (const step of new Set(graphs.flatMap((graph) => graph?.steps.map(({ name }) => name) ?? []))) {
    const parts = new Map<string, PartRecord['released']>();
    // A run that failed, or was under way, has applied some of what it planned, and those before it the rest.
    for (const run of runs.toReversed()) {
      const { startedAt, documents, endedAt = Math.max(...documents.map(({ modified }) => modified)) } = run;
      const planned = (await lastPlanOf(store, [run], step))?.plan.parts ?? [];
      await mapLimited(planned, 16, async ({ label, key, ref }) => {
        if (parts.has(label) || !(await workspace.find({ ...ref, workspace: workspace.id }))) return;
        parts.set(label, { key: key as Record<string, unknown>, result: ref, startedAt, endedAt });
      });
      if (documents.some(({ key }) => key.endsWith(`/${step}.output.json`))) break;
    }
    released.set(step, parts);
  }
  return released;
}

/** Gives each of those parts a record, before the runs' own records are removed. */
export async function recordReleasedParts(workspace: Workspace, pipeline: string): Promise<void> {
  const [{ store }, all] = [workspace, await releasedParts(workspace, pipeline)];
  for (const [step, parts] of all ?? []) {
    const records = new PartRecords(store, pipeline, step);
    await mapLimited([...parts], 16, async ([label, released]) => {
      const record = await records.read(label);
      if (!record.builds.length) await records.write({ ...record, released }, true);
    });
  }
  if (all) await writeJson(store, markerOf(pipeline), { format: 1, pipeline });
}
