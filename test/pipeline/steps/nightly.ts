import { readFileSync, writeFileSync } from 'node:fs';
import { openWorkspace } from '../../../core/engine/workspace/open';
import { readLedger } from '../../../core/model/registry/ledger';
import { watchesOf } from '../../../core/model/registry/records';
import type { TrainOptions } from '../../../core/pipeline/options/options';
import { delaySteps } from '../../../core/pipeline/steps/all';
import { scratch } from '../../support/folders';
import { runSteps } from '../../support/steps';

/** Runs of the real steps that share a workspace and these options. */
export async function nightly(usual: TrainOptions, folder = scratch()) {
  const workspace = await openWorkspace(folder);
  let nights = 0;
  async function night(options: TrainOptions = {}) {
    const overrides = { workspace, workflowId: `night-${++nights}` };
    const { outputs, warnings } = await runSteps([...delaySteps], { ...usual, ...options }, overrides);
    return { ...outputs.persistModel, evaluation: outputs.evaluate.evaluation, warnings };
  }
  return { workspace, night, watches: async () => watchesOf((await readLedger(workspace.store, 'delay'))!) };
}

/** Changes the rows of a simulated flights file, whose cells are given by their headers. */
export function rewrite(path: string, change: (rows: Record<string, string>[]) => Record<string, string>[]) {
  // Only a city's name has a comma within quotes, and a space follows it.
  const [header, ...lines] = readFileSync(path, 'utf8')
    .trimEnd()
    .split(/\r?\n/)
    .map((line) => line.split(/,(?! )/));
  const rows = lines.map((cells) =>
    Object.fromEntries(header.map((name, at) => [name.replaceAll('"', ''), cells[at]])),
  );
  writeFileSync(path, [header, ...change(rows).map(Object.values)].map((cells) => cells.join(',')).join('\n'));
}

export const invertOutcomes = (path: string) =>
  rewrite(path, (rows) =>
    rows.map((row) => ({ ...row, ARR_DEL15: row.ARR_DEL15 && `${1 - Number(row.ARR_DEL15)}.00` })),
  );
