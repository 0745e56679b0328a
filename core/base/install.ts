import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { condaForgeArguments } from './programs';
import { withoutSecrets } from './secrets';

interface CondaOrder {
  micromamba: string;
  /** The package, and the program in it. That must need none of the package's other files. */
  name: string;
  program: string;
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
}

/** Installs a package under `folder`, and gives its program's path. */
export async function fromCondaForge(order: CondaOrder, folder: string): Promise<string> {
  const { micromamba, name, program, env, signal } = order;
  const prefix = join(folder, 'env');
  await promisify(execFile)(micromamba, condaForgeArguments(prefix, [name]), { env: withoutSecrets(env), signal });
  return realpathSync(join(prefix, 'bin', program));
}

/**
 * Puts a program at `target` whole or not at all, even with several commands installing at once.
 * @param get Fetches it into a scratch folder, and gives its path.
 */
export async function installWhole(target: string, get: (folder: string) => Promise<string>): Promise<string> {
  mkdirSync(dirname(target), { recursive: true });
  const folder = mkdtempSync(join(dirname(target), 'installing-'));
  try {
    renameSync(await get(folder), target);
    return target;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
