import { join } from 'node:path';
import { collectGarbage } from '../../../core/engine/gc/collect';
import { openWorkspace } from '../../../core/engine/workspace/open';
import { readLedger } from '../../../core/model/registry/ledger';
import { register } from '../../../core/model/registry/register';
import { delayRetention } from '../../../core/pipeline/retention/retention';
import { scratch } from '../../support/folders';
import { IN_SESSION, candidate, type Sketch } from './candidates';

/** A new workspace that has had a night for each sketch. */
export async function registry(...sketches: Sketch[]) {
  const workspace = await openWorkspace(scratch());
  const { store } = workspace;
  const add = (sketch: Sketch, through = store) => register(through, candidate(sketch), IN_SESSION);
  for (const sketch of sketches) await add(sketch);
  const ledger = async () => (await readLedger(store, 'delay'))!;
  return {
    workspace,
    store,
    add,
    ledger,
    path: (...names: string[]) => join(workspace.location, 'models/delay', ...names),
    champion: async () => (await ledger()).champions.at(-1),
    numbers: async () => (await ledger())?.versions.map(({ version }) => version) ?? [],
    gc: (keep: number) => collectGarbage(workspace, { keep, guard: IN_SESSION, retentions: [delayRetention] }),
  };
}

export const nights = (count: number): Sketch[] => Array.from({ length: count }, (_, at) => ({ data: `night ${at}` }));
