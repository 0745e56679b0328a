import { spawnSync } from 'node:child_process';
import { type Exec, exec } from '../../core/engine/commands/exec';
import type { RunContext } from '../../core/pipeline/contract/outputs';
import { describeWith, program } from './outside';
import { contextFor } from './steps';

const python = program('python') ?? program('python3');

/** A Python that has LightGBM and pyarrow. Tests name it, so that nothing is ever installed for them. */
export const LIGHTGBM_PYTHON =
  python && spawnSync(python, ['-c', 'import lightgbm, pyarrow']).status === 0 ? python : undefined;

export const describeWithLightgbm = () => describeWith('Python with LightGBM', LIGHTGBM_PYTHON);

/** A step's context that can run commands. */
export async function runningContext(overrides: Partial<RunContext> = {}) {
  const context = await contextFor({}, overrides);
  const run: Exec = (command, options) => exec({ signal: context.signal, print() {} }, command, options);
  return { ...context, exec: run };
}
