import { InputError } from '../../core/base/errors';
import { openInputs } from '../../core/engine/workspace/open';
import { mayBeModelFile, readModelFile, resolveModel } from '../../core/model/registry/resolve';
import type { ModelFile } from '../../core/model/scoring/model-file';
import type { Invocation } from './action';

/** The model that `NAME`, `NAME@3` or a file names. It creates no workspace, and a file needs none. */
export async function findModel(cli: Invocation, text: string): Promise<ModelFile> {
  const workspace = await cli.existingWorkspace();
  if (workspace) return resolveModel(workspace, text);
  if (mayBeModelFile(text)) return readModelFile(openInputs(await cli.storage()), text);
  throw new InputError(
    `There is no model ${text}, as there is no workspace at ${cli.location}.`,
    'Run crosswind train, name another workspace with --workspace, or give a model file.',
  );
}
