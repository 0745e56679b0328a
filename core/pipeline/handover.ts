import type { Handover } from '../engine/steps/handover';
import type { WorkContext } from '../engine/steps/step';
import { digestOfJson } from '../engine/store/digest';
import { resultLost } from '../engine/store/shelf';
import type { FileRef } from '../engine/store/workspace';
import { readLedger, versionKey } from '../model/registry/ledger';
import { VERSION_FILES, type VersionFile } from '../model/registry/records';
import { lastSound } from '../model/registry/versions';
import type { Outputs, Persisted } from './contract/outputs';

const byName = (files: readonly FileRef[]): Handover['files'] =>
  Object.fromEntries(files.map((file) => [file.name, file]));
const asJson = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

/**
 * None of these files changes on a night with nothing new, so a step that needs them runs once for each version, and once
 * more if the champion changes. One that runs every time can look at the variable.
 */
async function versionHandover(
  { workspace: { store } }: WorkContext,
  { model, unchanged }: Persisted,
): Promise<Handover> {
  const textOf = async (version: number, file: VersionFile): Promise<string> => {
    const key = versionKey(model.name, version, file);
    const object = await store.read(key);
    if (!object) throw resultLost(store.locate(key));
    return new TextDecoder().decode(object.bytes);
  };
  const { name, version, promoted } = model;
  const champion = promoted ? version : (await readLedger(store, name))?.champions.at(-1);
  const files: Handover['files'] = { 'promotion.json': asJson({ name, version, promoted, champion }) };
  for (const file of ['model', 'report', 'sample'] as const) files[VERSION_FILES[file]] = await textOf(version, file);
  // The run has warned of a damaged one, which no step should get to deploy.
  if (champion !== undefined && (await lastSound(store, name, [champion])))
    files['champion.json'] = await textOf(champion, 'model');
  return { files, variables: { CROSSWIND_PROMOTED: String(promoted && !unchanged) } };
}

/** What a step of a graph file finds under `$IN/STEP` if it needs one of the delay pipeline's. */
export async function handoverOf(context: WorkContext, step: string, output: unknown): Promise<Handover> {
  const outputs = { [step]: output } as Partial<Outputs>;
  const { download, exportPartitions, importBinary, fit, evaluate, persistModel } = outputs;
  if (persistModel) return versionHandover(context, persistModel);
  if (exportPartitions) return { files: byName(exportPartitions.files) };
  if (importBinary)
    return { files: { ...byName(importBinary.files), 'description.json': asJson(importBinary.description) } };
  if (fit) return { files: byName([fit.model]) };
  if (evaluate)
    return {
      files: {
        ...byName([evaluate.predictions, evaluate.sample]),
        'metrics.json': asJson(evaluate.evaluation.metrics),
      },
    };
  if (download) {
    const named = (['flights', 'weather'] as const).flatMap((kind) =>
      download[kind].map((file) => [`${kind}/${file.name}`, file] as const),
    );
    return { files: Object.fromEntries(named) };
  }
  // The other steps' files are in forms of our own, which may change. A step can still follow them.
  return { files: {}, made: digestOfJson(output) };
}
