import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../core/base/errors';
import { type PipelineInput, resolvePipeline } from '../../core/engine/pipelines/resolve-pipeline';
import type { Host, ResolvedRun } from '../../core/engine/pipelines/resolve-run';
import type { CacheStatus } from '../../core/engine/pipelines/status';
import { resolvePattern } from '../../core/engine/store/pattern';
import { SHIPPED } from '../../workers/definitions';
import type { Invocation } from '../cli/action';
import { pipelinesOf } from '../config/config';

/** This command's own files, as a worker here would see them. */
export async function hostOf(cli: Invocation): Promise<Host> {
  const pipelines = pipelinesOf(await cli.config());
  return {
    definitions: SHIPPED,
    pipelines: () => pipelines,
    folder: process.cwd(),
    workspace: await cli.existingWorkspace(),
  };
}

/** A pipeline of temporal.yaml, checked as a worker would check it. */
export async function resolveHere(cli: Invocation, input: PipelineInput): Promise<ResolvedRun> {
  if (!(await cli.config()).file) {
    throw new InputError(
      'There is no temporal.yaml here.',
      'Write one with `pipelines:`, a name and `graph: FILE`, or name it with --config.',
    );
  }
  return resolvePipeline(input, await hostOf(cli), resolvePattern('.', cli.location));
}

/** The state of each part, from this machine's files and with no server. It creates no workspace. */
export async function statusHere(cli: Invocation, run: ResolvedRun, isForgiving = false): Promise<CacheStatus[]> {
  const [{ statusOf }, { openWorkspace }] = [
    await import('../../core/engine/pipelines/status'),
    await import('../../core/engine/workspace/open'),
  ];
  const existing = await cli.existingWorkspace();
  const temporary = existing ? '' : await mkdtemp(join(tmpdir(), 'crosswind-'));
  try {
    const workspace = existing ?? (await openWorkspace(temporary, await cli.storage()));
    return await statusOf(run, { workspace, resources: await cli.resources(), signal: cli.signal }, isForgiving);
  } finally {
    if (temporary) await rm(temporary, { recursive: true, force: true });
  }
}

/** Adds the flag `--param`. */
export const withParamFlag = (command: Command): Command =>
  command.option(
    '--param <name=value>',
    "set one of the graph file's parameters; several may be given",
    (pair, earlier: string[] = []) => [...earlier, pair],
  );

export function paramsOf(pairs: string[] = []): Record<string, string> {
  const entries = pairs.map((pair) => {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (!name) throw new InputError(`--param can't be ${JSON.stringify(pair)}.`, 'Give NAME=VALUE.');
    return [name, value] as const;
  });
  return Object.fromEntries(entries);
}
