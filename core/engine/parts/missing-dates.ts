// The dates that a run can't build: they are kept, or wait, or are late.
import { timeoutOf } from '../../base/duration';
import type { Limit } from '../../base/limit';
import { someOf } from '../../base/wording';
import type { StepSpec } from '../graph-files/graph-file';
import type { Build, PartRecord } from '../runs/part-records';
import type { PartBuilder } from './builder';
import { changesOfKey, changesOfSeen } from './changes';
import { REASONS_NAMED, resultOf } from './decide';
import type { Job, Verdict } from './part';
import { effectsOf } from './remember';
import type { PartRun } from './run';
import { nearestIn } from './scope';
import type { Tally } from './tally';

export class MissingDates {
  constructor(
    private readonly run: PartRun,
    private readonly spec: StepSpec,
    private readonly builder: PartBuilder,
    private readonly tally: Tally,
    private readonly lookUp: Limit,
  ) {}

  /** The result that a date had, if it has none now. */
  async formerOf(label: string, scope: string, fits?: (build: Build) => boolean): Promise<Build | undefined> {
    return nearestIn((await this.lookUp(() => this.builder.records.read(label))).builds, scope, fits);
  }

  /** A date whose input is not there: it is kept if it was built, and otherwise waits. */
  async withoutInput(label: string, job: Job, missing: string, end: number): Promise<Verdict> {
    const { run } = this;
    const wasOfMissing = ({ key }: Build): boolean => Object.keys(key.own ?? {}).some(run.files.matcher(missing));
    const build = await this.formerOf(label, job.scope, wasOfMissing);
    const result = build && (await resultOf(run, build.result));
    if (!result) return (await this.noteIfLate(label, end), { state: 'waiting', why: `${missing} is not there` });
    const { written, code, params, env, inputs } = job.key;
    const [seen, check] = [await run.seen.load(build.seen), await run.seen.check(build.seen, this.spec)];
    const read =
      seen && check
        ? changesOfSeen(seen, check.now, check.changed).filter((change) => !/ is gone$|^the names/.test(change))
        : [];
    const changes = [...changesOfKey(build.key, { ...build.key, written, code, params, env, inputs }), ...read];
    const since = changes.length ? `, though ${someOf(changes, REASONS_NAMED)} since it was built` : '';
    return {
      state: 'kept',
      why: `${missing} is gone, so it is kept as it was${since}`,
      result,
      effects: effectsOf(build, job.follows),
    };
  }

  private async noteIfLate(label: string, end: number): Promise<void> {
    const { graph, records, worker, asOf } = this.run;
    if (!worker || !graph.dates?.lateAfter || asOf < end + timeoutOf(graph.dates.lateAfter)) return;
    const mark = async (record: PartRecord): Promise<string> => {
      if (!record.lateIn) await this.builder.records.write({ ...record, lateIn: records.id });
      return record.lateIn ?? records.id;
    };
    const saidIn =
      (await this.builder.records.read(label)).lateIn ?? (await this.builder.withRecord(label, mark, false));
    if (saidIn === records.id) this.tally.late.push(label);
  }
}
