import { existsSync } from 'node:fs';
import { InputError } from '../../core/base/errors';
import { isUrl } from '../../core/engine/store/pattern';
import type { InputFile, Inputs, Workspace } from '../../core/engine/store/workspace';
import { openInputs } from '../../core/engine/workspace/open';
import type { Invocation } from '../cli/action';

/** Something to inspect. A file is lent on local disk, wherever it lies. */
export type Target =
  | { kind: 'raw' | 'binary' | 'model'; path: string; lend<T>(use: (local: string) => Promise<T>): Promise<T> }
  | { kind: 'registered'; path: string; workspace: Workspace };

/** The one file that describes a folder of ours, and the others that belong with it. */
const OUR_FOLDERS = [
  { kind: 'binary', file: 'description.json', others: /^[^/\\]+\.arrow$/ },
  { kind: 'model', file: 'model.json', others: /^(sample\.csv|report\.html|version\.json)$/ },
] as const;

const split = (path: string): [folder: string, name: string] => {
  const at = path.search(/[^/\\]*$/);
  return [path.slice(0, at), path.slice(at)];
};

function kindOf({ path }: InputFile, all: Set<string>): 'raw' | 'binary' | 'model' | undefined {
  const [folder, name] = split(path);
  for (const { kind, file, others } of OUR_FOLDERS) {
    if (name === file) return kind;
    if (others.test(name) && all.has(folder + file)) return undefined;
  }
  return all.size === 1 && /\.json$/i.test(name) ? 'model' : 'raw';
}

export async function inputsOf(cli: Invocation): Promise<Inputs> {
  const { cacheDir, cacheSize } = await cli.settings();
  return (await cli.existingWorkspace())?.inputs ?? openInputs({ cacheDir, cacheBytes: cacheSize });
}

export async function targetsOf(cli: Invocation, inputs: Inputs): Promise<Target[]> {
  const workspace = await cli.existingWorkspace();
  const targets: Target[] = [];
  for (const argument of cli.args) {
    const numbered = /^[\w.-]*@v?\d+$/.test(argument);
    if ((numbered || /^[\w-]+$/.test(argument)) && !existsSync(argument)) {
      if (!workspace) {
        const problem = `There is no such file or folder, and no workspace ${cli.location} to hold a model of that name.`;
        throw new InputError(problem, 'Check the path, or name the workspace with --workspace.', { file: argument });
      }
      targets.push({ kind: 'registered', path: argument, workspace });
      continue;
    }
    const files = await inputs.list(argument, 'inspect', cli.signal);
    const all = new Set(files.map(({ path }) => path));
    for (const file of files) {
      const [kind, { path }] = [kindOf(file, all), file];
      // Nothing is kept, so a local file needn't be checked for changes, which would read it twice more.
      if (kind)
        targets.push({ kind, path, lend: (use) => (isUrl(path) ? inputs.withFile(file, use, cli.signal) : use(path)) });
    }
  }
  return targets;
}
