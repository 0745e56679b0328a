// How to run Crosswind and its peers on a data folder.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { STATIONS } from './data.mjs';
import { measure, secondsToRead } from './measure.mjs';

const ROOT = resolve(import.meta.dirname, '..');
const PACKAGES = { glum: ['glum', 'polars', 'pyarrow', 'pandas', 'scikit-learn'], spark: ['pyspark', 'openjdk=17'] };

/** Everyone starts with the files in the page cache, from which a virtual machine may drop them within minutes. */
function measureOn(data, ...command) {
  secondsToRead(data);
  return measure(...command);
}

export const inputsOf = (data) => [
  '--flights',
  join(data, 'flights'),
  '--weather',
  join(data, 'weather'),
  '--stations',
  join(data, STATIONS),
];

/** A whole command, on an embedded server of its own if it needs one. `data` is the folder of what it reads. */
export function crosswind(data, workspace, ...args) {
  const own = Object.entries(process.env).filter(([name]) => !name.startsWith('TEMPORAL_'));
  const env = { ...Object.fromEntries(own), PATH: [join(ROOT, '.tools/bin'), process.env.PATH].join(delimiter) };
  return measureOn(
    data,
    process.execPath,
    [join(ROOT, 'dist/scripts/main.js'), '--json', '--workspace', workspace, ...args],
    env,
  );
}

/** Later flags win. The recipe is `classic`, which the peers fit, unless they name another. */
export function train(data, workspace, ...flags) {
  const recipe = flags.includes('--recipe') ? [] : ['--recipe', 'classic'];
  return crosswind(data, workspace, 'train', ...inputsOf(data), ...recipe, ...flags);
}

/** Installs the peer under `home` if need be, and runs it. */
export function peer(name, home, data, testFrom) {
  const prefix = join(home, `peer-${name}`);
  if (!existsSync(join(prefix, 'bin/python'))) {
    console.error(`Installing the ${name} peer in ${prefix}`);
    execFileSync(
      'micromamba',
      ['create', '-y', '-q', '-p', prefix, '-c', 'conda-forge', 'python=3.11', ...PACKAGES[name]],
      { stdio: ['ignore', 2, 2] },
    );
  }
  // Some machines pin OpenBLAS to an old kernel, which would slow the peer unfairly.
  const env = Object.fromEntries(Object.entries(process.env).filter(([variable]) => !variable.startsWith('OPENBLAS_')));
  if (name === 'spark')
    Object.assign(env, { JAVA_HOME: join(prefix, 'lib/jvm'), PATH: [join(prefix, 'bin'), env.PATH].join(delimiter) });
  return measureOn(
    data,
    join(prefix, 'bin/python'),
    [join(import.meta.dirname, `peer_${name}.py`), data, testFrom],
    env,
  );
}

export function secondsOf({ result }, name) {
  const { startedAt, finishedAt } = [...result.reads, ...result.steps].find(({ step }) => step === name);
  return (Date.parse(finishedAt) - Date.parse(startedAt)) / 1000;
}

/** Throws unless a run found what the peer did. */
export function assertAgreement(what, { rows, fit, metrics }, theirs) {
  const faults = [
    ...['flights', 'train', 'test'].map(
      (count) => rows[count] !== theirs.rows[count] && `${count} rows ${rows[count]} and ${theirs.rows[count]}`,
    ),
    !(Math.abs(fit.deviance / theirs.deviance - 1) <= 1e-5) && `deviance ${fit.deviance} and ${theirs.deviance}`,
    !(Math.abs(metrics.auc - theirs.auc) <= 1e-4) && `AUC ${metrics.auc} and ${theirs.auc}`,
  ].filter(Boolean);
  if (faults.length) throw new Error(`The ${what} and the peer disagree: ${faults.join('; ')}.`);
}
