// Limits on a run whose input may be anyone's.
import { join } from 'node:path';
import { InputError } from '../../base/errors';
import { parseSize } from '../../base/size';
import type { WorkerConfig } from '../../engine/pipelines/definition';
import { Confinement } from '../../engine/store/confinement';
import { isUrl, resolvePattern } from '../../engine/store/pattern';
import { BTS_URL, GHCNH_URL, IEM_URL } from '../../flights/download/addresses';
import { PATH_OPTIONS } from './data';
import { parseOptions, type RunOptions, type TrainOptions } from './options';

const SITES = { btsUrl: BTS_URL, ghcnhUrl: GHCNH_URL, iemUrl: IEM_URL };
const SITE_OPTIONS = Object.keys(SITES) as (keyof typeof SITES)[];

/** The higher, the safer are the champion and the versions that are stored. */
const STRICTNESS = {
  promotion: ({ promotion }) => ['always', 'auto', 'manual'].indexOf(promotion),
  promotionTolerance: ({ promotionTolerance }) => -promotionTolerance,
  minTestRows: ({ minTestRows }) => minTestRows,
  keep: ({ keep = Infinity }) => keep,
  maxSize: ({ maxSize }) => (maxSize === undefined ? Infinity : parseSize(maxSize)!),
} satisfies Partial<Record<keyof RunOptions, (options: RunOptions) => number>>;
const GUARDS = Object.keys(STRICTNESS) as (keyof typeof STRICTNESS)[];

/** Refuses input that loosens a pipeline's promotion or retention. What it merely unsets stays as the pipeline has it. */
export function withGuardsOf(pipeline: TrainOptions, options: RunOptions, given: TrainOptions): RunOptions {
  const own = parseOptions(Object.fromEntries(GUARDS.map((name) => [name, pipeline[name]])));
  const loosened = GUARDS.filter((name) => STRICTNESS[name](options) < STRICTNESS[name](own));
  const asked = loosened.find((name) => (given[name] ?? undefined) !== undefined);
  if (!asked) return { ...options, ...Object.fromEntries(loosened.map((name) => [name, own[name]])) };
  throw new InputError(
    `Workflow input can't loosen ${asked} to ${options[asked]}, where the pipeline ${options.name} has ${own[asked] ?? 'no limit'}.`,
    "Change it in the worker's settings, or use `crosswind train` in the worker's workspace.",
  );
}

/** `maxSize` shrinks the whole workspace, whatever name the run has. */
export function checkSize({ maxSize }: RunOptions, pipelines: TrainOptions[]): void {
  const allowed = Math.min(...pipelines.map((own) => STRICTNESS.maxSize(own as RunOptions)));
  if (!pipelines.length || maxSize === undefined || parseSize(maxSize)! >= allowed) return;
  throw new InputError(
    `Workflow input can't set maxSize to ${maxSize}, which would shrink the cache of the worker's own pipelines.`,
    "Set it in the worker's settings, or use `crosswind gc`.",
  );
}

/** Refuses files and sites that are neither under the worker's folder nor in its settings. */
export async function checkNamed(
  options: RunOptions,
  pipelines: TrainOptions[],
  { folder, untrusted }: WorkerConfig,
): Promise<void> {
  const workspace = untrusted!.workspace;
  const confinement = new Confinement(folder, [
    ...pipelines.flatMap((own) =>
      PATH_OPTIONS.flatMap((name) => (own[name] ? resolvePattern(folder, String(own[name])) : [])),
    ),
    ...pipelines.flatMap((own) => SITE_OPTIONS.flatMap((name) => own[name]?.toString() ?? [])),
    ...(isUrl(workspace) ? [] : [join(workspace, 'demo')]),
  ]);
  for (const name of PATH_OPTIONS) if (options[name]) await confinement.checkFiles(options[name]);
  // Without a download, no site is asked.
  for (const name of options.download ? SITE_OPTIONS : []) {
    const known = [SITES[name], ...pipelines.map((own) => own[name])];
    if (options[name] && !known.includes(options[name])) confinement.checkSite(options[name]);
  }
}
