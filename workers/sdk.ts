// With two copies of the Temporal SDK a worker starts, and then fails every workflow task, so each run hangs.
import { readFileSync, realpathSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, resolve } from 'node:path';
import type { WorkerOptions } from '@temporalio/worker';
import { codeOf, InputError } from '../core/base/errors';

/** The start of the range under `peerDependencies`. */
const OLDEST = '1.27.0';
const LOADED_WORKER = /^(.*@temporalio[\\/]worker)[\\/]lib[\\/]index\.js$/;
const BUNDLED_WORKFLOW = /^\/\*\*\*\/ "(.*@temporalio\/workflow)\/lib\/index\.js"/gm;
const REMEDY =
  'Install @temporalio/client, @temporalio/worker and @temporalio/workflow at one exact version, and run `npm dedupe` or `pnpm dedupe`. Install Crosswind from a tarball, not as a link.';

type Workflows = Pick<WorkerOptions, 'workflowsPath' | 'workflowBundle'>;

const versionIn = (folder: string): string =>
  (JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as { version: string }).version;

/** The distinct folders in which these files and folders find a package of the SDK. */
function copiesOf(name: string, importers: string[]): string[] {
  const found = importers.flatMap((importer) => {
    try {
      return dirname(createRequire(join(importer, 'index.js')).resolve(`@temporalio/${name}/package.json`));
    } catch (error) {
      if (codeOf(error) === 'MODULE_NOT_FOUND') return [];
      throw error;
    }
  });
  return [...new Set(found)];
}

/** Webpack follows links. A path that is missing is left for the SDK to report. */
function followed(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    return resolve(path);
  }
}

function bundledCopies({ workflowBundle: bundle }: Workflows): string[] {
  if (!bundle) return [];
  const code = 'code' in bundle ? bundle.code : readFileSync(bundle.codePath, 'utf8');
  return [...new Set(Array.from(code.matchAll(BUNDLED_WORKFLOW), ([, folder]) => folder))];
}

function refuseCopies(name: string, copies: string[]): void {
  if (copies.length < 2) return;
  const problem = `This worker would use ${copies.length} copies of @temporalio/${name}: ${copies.join(' and ')}.`;
  throw new InputError(problem, REMEDY);
}

export const installedVersion = (): string => versionIn(dirname(require.resolve('@temporalio/worker/package.json')));

export function refuseOldSdk(version = installedVersion()): void {
  if (version.localeCompare(OLDEST, 'en', { numeric: true }) >= 0) return;
  throw new InputError(
    `Crosswind needs @temporalio/worker ${OLDEST} or later, and finds ${version}.`,
    'Upgrade all the @temporalio packages together.',
  );
}

/** Refuses a worker in which the host, Crosswind and the SDK itself would not share one SDK. */
export function refuseMixedSdk(host: Workflows, ours = __dirname, loaded = Object.keys(require.cache)): void {
  const described = (folder: string): string => `${versionIn(folder)} in ${folder}`;
  const running = loaded.flatMap((file) => LOADED_WORKER.exec(file)?.[1] ?? []);
  const workers = [...new Set([...running, ...copiesOf('worker', [ours])])];
  refuseCopies('worker', workers.map(described));

  const theirs = host.workflowsPath && !host.workflowBundle ? [followed(host.workflowsPath)] : [];
  const workflows = copiesOf('workflow', [...theirs, ours, ...workers]);
  refuseCopies('workflow', workflows.map(described));
  refuseCopies('workflow', bundledCopies(host));

  // Copies of these two hold no state of their own, and npm often nests them, so only their versions must agree.
  const activities = copiesOf('activity', workers);
  const commons = copiesOf('common', [...workers, ...workflows, ...activities]);
  const version = versionIn(workers[0]);
  for (const [name, copies] of Object.entries({ workflow: workflows, activity: activities, common: commons })) {
    const odd = copies.find((folder) => versionIn(folder) !== version);
    if (!odd) continue;
    throw new InputError(`@temporalio/worker is ${version}, but @temporalio/${name} is ${described(odd)}.`, REMEDY);
  }
}
