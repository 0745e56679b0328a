// The migration from workspaces of 0.3.0, whose runs recorded plans and whose parts had no records.
import { mapLimited } from '../../base/limit';
import { writeJson } from '../store/json';
import type { Store } from '../store/store';
import { type PartRecord, PartRecords, PARTS, pipelineFolder } from './part-records';
import { lastPlanOf, RunReader } from './reader';
import { RunRecords } from './records';

type Released = Map<string, Map<string, PartRecord['released']>>;

const markerOf = (pipeline: string): string => `${PARTS}/${pipelineFolder(pipeline)}/pipeline.json`;

/** What a pipeline's last runs used, by step and label. It is empty once that has been recorded. */
export async function releasedParts(store: Store, pipeline: string): Promise<Released | undefined> {
  if (await store.read(markerOf(pipeline))) return undefined;
  const runs = (await new RunReader(store).list()).filter(
    ({ name, graphFormat }) => name === pipeline && graphFormat === 1,
  );
  const graphs = await Promise.all(
    runs.map(({ id }) => new RunRecords(store, id).read<{ steps: { name: string }[] }>('graph')),
  );
  const released: Released = new Map();
  for (const step of new Set(graphs.flatMap((graph) => graph?.steps.map(({ name }) => name) ?? []))) {
    const last = await lastPlanOf(store, runs, step);
    if (!last) continue;
    const { startedAt, documents, endedAt = Math.max(...documents.map(({ modified }) => modified)) } = last.run;
    const parts = last.plan.parts.map(
      ({ label, key, ref }) =>
        [label, { key: key as Record<string, unknown>, result: ref, startedAt, endedAt }] as const,
    );
    released.set(step, new Map(parts));
  }
  return released;
}

/** Gives each of those parts a record, before the runs' own records are removed. */
export async function recordReleasedParts(store: Store, pipeline: string): Promise<void> {
  const all = await releasedParts(store, pipeline);
  for (const [step, parts] of all ?? []) {
    const records = new PartRecords(store, pipeline, step);
    await mapLimited([...parts], 16, async ([label, released]) => {
      const record = await records.read(label);
      if (!record.builds.length) await records.write({ ...record, released }, true);
    });
  }
  if (all) await writeJson(store, markerOf(pipeline), { format: 1, pipeline });
}
