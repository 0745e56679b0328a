import type { Gauge } from '../engine/pipelines/definition';
import type { Store } from '../engine/store/store';
import { MODELS, readLedger } from '../model/registry/ledger';
import { championOf } from '../model/registry/records';

async function gaugesOf(store: Store, pipeline: string): Promise<Gauge[]> {
  // One model's damaged registry must not hide the others.
  const ledger = await readLedger(store, pipeline).catch(() => undefined);
  const champion = ledger && championOf(ledger);
  if (!champion) return [];
  return [
    { name: 'champion_auc', help: "The champion's AUC on its test period", pipeline, value: champion.metrics.auc },
    { name: 'champion_version', help: "The champion's version", pipeline, value: champion.version },
  ];
}

/** Each model's champion, as the registry has it now. */
export async function gauges(store: Store): Promise<Gauge[]> {
  const names = new Set((await store.list(`${MODELS}/`)).map(({ key }) => key.split('/')[1]));
  return (await Promise.all([...names].map((name) => gaugesOf(store, name)))).flat();
}
