import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { InputError } from '../../base/errors';
import { foldRanges } from '../../base/ranges';
import type { Inputs, Workspace } from '../../engine/store/workspace';
import type { ModelFile } from '../scoring/model-file';
import { parseModel } from './document';
import { readLedger, readLedgers } from './ledger';
import { DEFAULT_NAME, isModelName } from './model-name';
import { actionOf, championOf, entryOf, type Ledger, type VersionEntry } from './records';
import { readModel } from './versions';

interface ModelName {
  name?: string;
  version?: number;
}

/** Splits `NAME`, `NAME@3`, or a version alone: `@3`, `v3` or `3`. */
function parseModelName(text: string): ModelName | undefined {
  const alone = /^(?:@v?|v)?(\d+)$/.exec(text);
  if (alone) return { version: Number(alone[1]) };
  const [, name, version] = /^([^@]+)(?:@v?(\d+))?$/.exec(text) ?? [];
  if (name === undefined || !isModelName(name)) return undefined;
  return { name, version: version === undefined ? undefined : Number(version) };
}

/** The ledger of that name. With no name, the workspace's only one, or else that of the default name. */
export async function findLedger(workspace: Workspace, name?: string): Promise<Ledger> {
  const wanted = name ?? DEFAULT_NAME;
  const named = isModelName(wanted) && (await readLedger(workspace.store, wanted));
  if (named) return named;
  const faults: InputError[] = [];
  const ledgers = await readLedgers(workspace.store, (fault) => faults.push(fault));
  if (name === undefined && !ledgers.length && faults.length) throw faults[0];
  if (name === undefined && ledgers.length === 1 && !faults.length) return ledgers[0];
  const names = ledgers.map((ledger) => ledger.name).join(', ');
  throw new InputError(
    name === undefined
      ? `The workspace ${workspace.location} has ${names ? 'several models' : 'no model yet'}.`
      : `There is no model ${name} in the workspace ${workspace.location}.`,
    names ? `Name one of: ${names}.` : 'Run crosswind train, or name another workspace with --workspace.',
  );
}

/** That version's entry, or the champion's. */
export function findEntry(ledger: Ledger, version?: number): VersionEntry {
  const entry = version === undefined ? championOf(ledger) : entryOf(ledger, version);
  if (entry) return entry;
  if (version === undefined) {
    const latest = ledger.versions[ledger.versions.length - 1];
    const label = `${ledger.name}@${latest.version}`;
    throw new InputError(
      `${ledger.name} has no champion yet: ${label} was ${actionOf(latest.verdict)}.`,
      `See why with crosswind models show ${label}. To use it, name it as ${label}, or run crosswind models promote ${label}.`,
    );
  }
  const label = `${ledger.name}@${version}`;
  const numbers = ledger.versions.map((one) => one.version);
  throw new InputError(
    version && version <= ledger.lastNumber ? `${label} has been removed.` : `There is no ${label}.`,
    `Its versions are: ${foldRanges(numbers, (number) => number + 1).join(', ')}.`,
  );
}

/** The registry's version that `text` names. Without a number it is the champion. */
export async function resolveVersion(
  workspace: Workspace,
  text?: string,
): Promise<{ ledger: Ledger; entry: VersionEntry; numbered: boolean }> {
  let parsed = text === undefined ? {} : parseModelName(text);
  if (!parsed) throw new InputError(`${JSON.stringify(text)} names no model.`, 'Give NAME, or NAME@3 for a version.');
  // A model may be called 2024, or v2.
  if (text && !parsed.name && !text.startsWith('@') && (await readLedger(workspace.store, text)))
    parsed = { name: text };
  const ledger = await findLedger(workspace, parsed.name);
  return { ledger, entry: findEntry(ledger, parsed.version), numbered: parsed.version !== undefined };
}

export async function readModelFile(inputs: Inputs, path: string): Promise<ModelFile> {
  const files = await inputs.list(path, 'model');
  const candidates = files.length > 1 ? files.filter((file) => /(^|[/\\])model\.json$/.test(file.path)) : files;
  if (candidates.length !== 1)
    throw new InputError('This is more than one file.', 'Name a model.json.', { file: path });
  const [file] = candidates;
  return parseModel(await inputs.withFile(file, (local) => readFile(local)), file.path);
}

export const mayBeModelFile = (text: string): boolean =>
  parseModelName(text)?.version === undefined && (/[./\\]/.test(text) || existsSync(text));

/** The model that `NAME` (its champion), `NAME@3`, or a file's path or URL names. A registered name wins over a file. */
export async function resolveModel(workspace: Workspace, text: string): Promise<ModelFile> {
  if (mayBeModelFile(text) && !(parseModelName(text) && (await readLedger(workspace.store, text)))) {
    return readModelFile(workspace.inputs, text);
  }
  const { ledger, entry } = await resolveVersion(workspace, text);
  return readModel(workspace.store, ledger.name, entry.version);
}
