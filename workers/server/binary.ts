import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, MachineError, messageOf } from '../../core/base/errors';
import { fromCondaForge, installWhole } from '../../core/base/install';
import { userCache } from '../../core/base/paths';
import { isProgram, namedProgram, onPath } from '../../core/base/programs';
import { LOOPBACK } from './free-port';

export interface BinarySearch {
  /** From `--temporal-bin` or its like. */
  setting?: string;
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
  note(text: string): void;
}

/** The SDK downloads the program only in order to run it, so it runs for a moment. */
async function fromSdk(folder: string): Promise<string> {
  const { Runtime } = await import('@temporalio/worker');
  const { version: sdkVersion } = await import('@temporalio/worker/package.json');
  const runtime = Runtime.instance();
  const server = await runtime.createEphemeralServer({
    type: 'dev-server',
    exe: {
      type: 'cached-download',
      downloadDir: folder,
      version: 'default',
      ttl: 86_400_000,
      sdkName: 'sdk-typescript',
      sdkVersion,
    },
    namespace: 'default',
    ip: LOOPBACK,
    port: null,
    ui: false,
    uiPort: null,
    dbFilename: null,
    log: { format: 'text', level: 'never' },
    extraArgs: ['--dynamic-config-value', 'frontend.enableServerVersionCheck=false'],
    startupTimeout: 60_000,
  });
  await runtime.shutdownEphemeralServer(server);
  return join(folder, readdirSync(folder)[0]);
}

async function install(target: string, cache: string, search: BinarySearch): Promise<string> {
  const micromamba = onPath('micromamba', search.env);
  const sources: Record<string, ((folder: string) => Promise<string>) | undefined> = {
    'conda-forge': micromamba
      ? (folder) => fromCondaForge({ ...search, micromamba, name: 'temporalio-cli', program: 'temporal' }, folder)
      : undefined,
    "Temporal's site": fromSdk,
  };
  const failures: string[] = [];
  for (const [source, get] of Object.entries(sources)) {
    if (!get || search.env.CROSSWIND_NO_INSTALL) continue;
    search.note(`Installing Temporal's dev server from ${source} into ${cache}. This happens once.`);
    try {
      return await installWhole(target, get);
    } catch (error) {
      search.signal.throwIfAborted();
      failures.push(` Installing from ${source} failed (${messageOf(error).trim().split('\n').at(-1)}).`);
    }
  }
  throw new MachineError(
    `The \`temporal\` program is not installed.${failures.join('')}`,
    'Install it with `brew install temporal`, `conda install -c conda-forge temporalio-cli` or as ' +
      'https://docs.temporal.io/cli says, and put it on PATH or name it with --temporal-bin. Or use --address.',
  );
}

/** Temporal's command line: from the setting, PATH, our cache, conda-forge or the SDK's download, in that order. */
export async function findTemporal(search: BinarySearch): Promise<string> {
  const { setting, env } = search;
  if (setting) {
    const named = namedProgram(setting, env);
    if (named) return named;
    throw new InputError(
      `${setting} is not a program.`,
      'Point --temporal-bin or CROSSWIND_TEMPORAL_BIN at `temporal`.',
    );
  }
  const cache = userCache(env);
  const cached = join(cache, 'temporal');
  return onPath('temporal', env) ?? (isProgram(cached) ? cached : install(cached, cache, search));
}
