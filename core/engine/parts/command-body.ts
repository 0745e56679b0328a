import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Ended, failureOf, type Program, runProgram } from '../commands/exec';
import { adviceOn, wordsOf } from '../commands/shell';
import { findTracer } from '../commands/find-tracer';
import { type Observed, type Tracer } from '../commands/trace';
import type { StepSpec } from '../graph-files/graph-file';
import { pathsIn, realPathOf, scriptAt } from '../graph-files/paths';
import { type Body, usageOf, type Work } from './body';
import type { PartRun } from './run';
import { variablesOf } from './variables';

/** What a failed command did is only of use to `watch`, so it is not worth a long wait. */
const ifPrompt = (observed?: Promise<Observed>): Promise<Observed | undefined> =>
  Promise.race([observed?.catch(() => undefined), sleep(2000, undefined, { ref: false })]);

/** How a step's processes are run: with its variables, with its secrets masked, and watched if that can be done. */
export class StepProcesses {
  private constructor(
    private readonly run: PartRun,
    private readonly spec: StepSpec,
    private readonly tracer?: Tracer,
  ) {}

  /** @param onUnwatched Hears why this worker can't watch, unless the step doesn't want that. */
  static async of(run: PartRun, spec: StepSpec, onUnwatched: (why: string) => void): Promise<StepProcesses> {
    const found = spec.trace === false || !run.worker ? undefined : await findTracer();
    if (found && 'unavailable' in found) onUnwatched(found.unavailable);
    return new StepProcesses(run, spec, found && 'strace' in found ? found : undefined);
  }

  get sight(): Body['sight'] {
    return this.tracer ? 'watched' : 'assumed';
  }

  variables({ paths, job }: Partial<Work>): NodeJS.ProcessEnv {
    const cpus = Math.min(this.spec.cpus ?? 1, this.run.worker?.capacity.total.cpus ?? Infinity);
    return variablesOf(this.spec, this.run.graph, cpus, paths ?? {}, job);
  }

  /** @param unwatched Folders that don't count, beside the part's own. Without them it isn't watched. */
  async start(
    work: Pick<Work, 'signal' | 'log'> & Partial<Work>,
    program: Pick<Program, 'words' | 'env' | 'onChannel'>,
    unwatched?: string[],
  ): Promise<Ended & { observed?: Observed }> {
    const [{ folder, masker, worker, leaders }, { tracer }] = [this.run, this];
    const { signal, log, paths } = work;
    const own = paths && unwatched && [dirname(paths.in), realPathOf(dirname(paths.in)), paths.tmp, ...unwatched];
    const ended = await runProgram(
      { signal, adopt: worker?.adopt, print: (chunk) => log.add(chunk) },
      {
        ...program,
        watch: own && tracer && { tracer, own, out: paths.out, idle: leaders },
        cwd: folder,
        timeout: this.spec.timeout,
        filter: () => masker.stream(),
      },
    );
    return { ...ended, observed: await (ended.problem ? ifPrompt(ended.observed) : ended.observed) };
  }

  async allows(work: Work): Promise<boolean> {
    const [text, env] = [this.spec.if!, this.variables(work)];
    const ended = await this.start(work, { words: wordsOf(text, work.paths.tmp, env), env });
    if (!ended.problem) return true;
    if (ended.status === 1 && !ended.wroteToStderr) return false;
    const rule = 'To skip a part, it must end with status 1 and print nothing on stderr.';
    throw failureOf(ended, [...this.adviceOn(ended, text, env), rule], 'command after `if`');
  }

  adviceOn(ended: Ended, text: string, env: NodeJS.ProcessEnv): string[] {
    return adviceOn(ended, [text, ...pathsIn(text).map((path) => scriptAt(this.run.folder, path))], env);
  }
}

export function commandBody(processes: StepProcesses, text: string): Body {
  return {
    sight: processes.sight,
    allows: (work) => processes.allows(work),
    async run(work) {
      const env = processes.variables(work);
      const ended = await processes.start(work, { words: wordsOf(text, work.paths.tmp, env), env }, []);
      if (ended.problem)
        throw Object.assign(failureOf(ended, processes.adviceOn(ended, text, env)), { observed: ended.observed });
      return { observed: ended.observed, ...usageOf(ended) };
    },
  };
}
