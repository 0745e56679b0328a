import { InputError } from '../../core/base/errors';
import type { Workspace } from '../../core/engine/store/workspace';
import { resolveVersion } from '../../core/model/registry/resolve';
import type { Invocation } from '../cli/action';

export type Named = Awaited<ReturnType<typeof resolveVersion>>;

export async function workspaceOf(cli: Invocation): Promise<Workspace> {
  const workspace = await cli.existingWorkspace();
  if (workspace) return workspace;
  throw new InputError(
    `There is no workspace at ${cli.location}, and so no model.`,
    'Run crosswind train, or give --workspace.',
  );
}

/** A number belongs to the name before it: `delay 2 3` and `delay@2 3` are both `delay@2 delay@3`. */
function spelledOut(words: string[]): string[] {
  const models: string[] = [];
  for (const word of words) {
    const number = /^@?v?(\d+)$/.exec(word)?.[1];
    const before = models.at(-1);
    if (number === undefined || before === undefined || /^v?\d+$/.test(before)) models.push(word);
    else if (before.includes('@')) models.push(`${before.split('@')[0]}@${number}`);
    else models[models.length - 1] = `${before}@${number}`;
  }
  return models;
}

/** The versions that the arguments name. With none, it is the default model's champion. */
export async function versionsNamed(cli: Invocation, most: number): Promise<Named[]> {
  const models = spelledOut(cli.args);
  if (models.length > most)
    throw new InputError(`That is ${models.length} versions: ${models.join(', ')}.`, `Give at most ${most}.`);
  const workspace = await workspaceOf(cli);
  return Promise.all((models.length ? models : [undefined]).map((text) => resolveVersion(workspace, text)));
}
