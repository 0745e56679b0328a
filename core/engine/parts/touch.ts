// Takes a part as up to date without running it, as `--touch` asks.
import { existsSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../base/errors';
import type { StepSpec } from '../graph-files/graph-file';
import type { Build, PartRecord } from '../runs/part-records';
import type { Built, PartBuilder } from './builder';
import { refOf, resultOf } from './decide';
import { buildOf, convert } from './inherited';
import type { Job } from './part';
import { withBuild } from './remember';
import type { PartRun } from './run';
import { nearestIn } from './scope';

/** Its last result under today's key. One that was never built gets an empty result. */
async function touched(run: PartRun, spec: StepSpec, job: Job, record: PartRecord): Promise<Build> {
  const last = nearestIn(record.builds, job.scope, ({ key }) =>
    (['item', 'own', 'inputs', 'needs'] as const).every((field) => isDeepStrictEqual(key[field], job.key[field])),
  );
  if (spec.approve && !isDeepStrictEqual(last?.key.needs, job.key.needs))
    throw new InputError(
      `${spec.step} can't be taken as up to date, since nobody has approved what it would get.`,
      'Run it without --touch.',
    );
  const seen = await run.seen.store(
    (last && (await run.seen.check(last.seen, spec))?.now) ?? (await run.seen.assumed()),
    run,
  );
  const created = last?.created?.filter((name) => existsSync(run.files.pathOf(name)));
  if (last && (await resultOf(run, last.result)))
    return { ...last, ...buildOf(run, job), seen, created, isUnsettled: undefined };
  const old = record.released && (await run.workspace.find(record.released.result));
  if (!old && (record.builds.length || spec.publish !== undefined))
    throw new InputError(
      `${spec.step} can't be taken as up to date, since there are no files of it to keep.`,
      'Run it without --touch.',
    );
  const result = await convert(run, job, old ?? { ref: refOf(run, job, ''), files: [], made: null, digest: '' });
  return { ...buildOf(run, job), seen, result, kind: 'effect', isInherited: true };
}

export async function touch(run: PartRun, spec: StepSpec, builder: PartBuilder, job: Job): Promise<Built> {
  const build = (await builder.withRecord(job.label, async (record) => {
    const taken = await touched(run, spec, job, record);
    await builder.records.write(withBuild(record, taken, spec.isDated), true);
    return taken;
  }))!;
  const result = await resultOf(run, build.result);
  if (result) return { is: 'done', build, result };
  throw new InputError(
    `${spec.step} can't be taken as up to date, since its files are gone.`,
    'Run it without --touch.',
  );
}
