import type { Masker } from '../../core/engine/commands/secrets';
import { maskerOf } from '../../core/engine/parts/variables';
import { graphOf } from '../../core/engine/pipelines/resolve-pipeline';
import { hostOf } from '../running/pipelines';
import type { Project } from './project';

/** A step's files keep whatever it wrote to them. A preview hides the pipeline's secrets, as far as this process has them. */
export async function maskerFor({ cli }: Project, pipeline: string): Promise<Masker> {
  const host = await hostOf(cli);
  const settings = new Map(Object.entries(await host.pipelines())).get(pipeline);
  return maskerOf({ steps: (await graphOf(settings ?? {}, host)).file?.steps ?? [] });
}
