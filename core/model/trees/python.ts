import { mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { InputError, MachineError, messageOf } from '../../base/errors';
import { builtFile, userCache } from '../../base/paths';
import { allOnPath, condaForgeArguments, isProgram, namedProgram, onPath } from '../../base/programs';
import type { StepContext } from '../../engine/steps/step';

export type Runner = Pick<StepContext<unknown>, 'exec' | 'signal' | 'progress'>;

export const SCRIPT = builtFile('core/model/trees/boost.py');
const PACKAGES = ['python=3.11', 'lightgbm=4', 'pyarrow-core'];
const BY_HAND = '`pip install lightgbm pyarrow` or `conda install -c conda-forge lightgbm pyarrow`';

const lastLineOf = (error: unknown): string => messageOf(error).trim().split('\n').at(-1)!.trim();

/** Why this Python can't run our script. Empty if it can. */
async function faultOf(python: string, { exec, signal }: Runner): Promise<string> {
  try {
    // The script answers on stdout with status 0, so that a Python that is passed over leaves no traceback in the log.
    const answer = (await exec([python, SCRIPT], { timeout: '2m' })).trim().split('\n').at(-1);
    return answer === 'LightGBM is ready' ? '' : answer || 'it printed nothing';
  } catch (error) {
    signal.throwIfAborted();
    return lastLineOf(error);
  }
}

/** An environment can't be moved, so it gets a folder of its own, and `link` points there once it is whole. */
async function install(micromamba: string, cache: string, link: string, runner: Runner): Promise<void> {
  mkdirSync(cache, { recursive: true });
  const folder = mkdtempSync(`${link}-`);
  const [prefix, draft] = [join(folder, 'env'), join(folder, 'link')];
  try {
    await runner.exec([micromamba, ...condaForgeArguments(prefix, PACKAGES)]);
    const fault = await faultOf(join(prefix, 'bin/python'), runner);
    if (fault) throw new Error(fault);
    symlinkSync(relative(cache, prefix), draft);
    renameSync(draft, link);
  } catch (error) {
    rmSync(folder, { recursive: true, force: true });
    throw error;
  }
}

/** A Python that has LightGBM and pyarrow: from CROSSWIND_PYTHON_BIN, PATH, our cache or conda-forge, in that order. */
export async function findPython(runner: Runner, env = process.env): Promise<string> {
  const setting = env.CROSSWIND_PYTHON_BIN;
  if (setting) {
    const named = namedProgram(setting, env);
    const fault = named ? await faultOf(named, runner) : 'it is not a program';
    if (named && !fault) return named;
    throw new InputError(
      `CROSSWIND_PYTHON_BIN names ${setting}, which can't fit trees (${fault}).`,
      `Point it at a Python that has LightGBM and pyarrow, as after ${BY_HAND}.`,
    );
  }
  const cache = userCache(env);
  const link = join(cache, 'lightgbm');
  const cached = join(link, 'bin/python');
  for (const python of [...allOnPath(['python3', 'python'], env), ...[cached].filter(isProgram)]) {
    if (!(await faultOf(python, runner))) return python;
  }

  const micromamba = env.CROSSWIND_NO_INSTALL ? undefined : onPath('micromamba', env);
  let failure = '';
  if (micromamba) {
    runner.progress(`installing LightGBM from conda-forge into ${cache}, which happens once`);
    try {
      await install(micromamba, cache, link, runner);
      return cached;
    } catch (error) {
      runner.signal.throwIfAborted();
      failure = ` Installing it from conda-forge failed (${lastLineOf(error)}).`;
    }
  }
  throw new MachineError(
    `The learner trees needs a Python with LightGBM and pyarrow, and none was found.${failure}`,
    `Install them with ${BY_HAND}, and put that Python on the worker's PATH or name it in CROSSWIND_PYTHON_BIN. ` +
      'Or use the learner logistic, which needs no Python.',
  );
}
