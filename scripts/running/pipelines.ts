import { InputError } from '../../core/base/errors';
import {
  type Host,
  type PipelineInput,
  type ResolvedPipeline,
  resolvePipeline,
} from '../../core/engine/pipelines/resolve-pipeline';
import { resolvePattern } from '../../core/engine/store/pattern';
import { SHIPPED } from '../../workers/definitions';
import type { Invocation } from '../cli/action';
import { pipelinesOf } from '../config/config';

/** This command's own files, as a worker here would see them. */
export async function hostOf(cli: Invocation): Promise<Host> {
  const pipelines = pipelinesOf(await cli.config());
  return { definitions: SHIPPED, pipelines: () => pipelines, folder: process.cwd() };
}

/** A pipeline of temporal.yaml, checked as a worker would check it. */
export async function resolveHere(cli: Invocation, input: PipelineInput): Promise<ResolvedPipeline> {
  if (!(await cli.config()).file) {
    throw new InputError(
      'There is no temporal.yaml here.',
      'Write one with `pipelines:`, a name and `graph: FILE`, or name it with --config.',
    );
  }
  return resolvePipeline(input, await hostOf(cli), resolvePattern('.', cli.location));
}
