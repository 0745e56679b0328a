// 200 tiny commands and one that sums them up, beside DVC and Snakemake.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { freePort } from '../dist/workers/server/free-port.js';

const ROOT = resolve(import.meta.dirname, '..');
export const MAIN = join(ROOT, 'dist/scripts/main.js');
const NAMES = Array.from({ length: 200 }, (_, at) => `n${at}`);
const SUM = "awk '{ sum += $1 } END { print sum }'";

const own = Object.entries(process.env).filter(([name]) => !name.startsWith('TEMPORAL_'));
const PATH = [join(ROOT, '.tools/bin'), process.env.PATH].join(delimiter);
export const env = { ...Object.fromEntries(own), PATH, DVC_NO_ANALYTICS: '1' };

function dvcIn(home) {
  const prefix = join(home, 'peer-dvc');
  if (!existsSync(join(prefix, 'bin/dvc'))) {
    execFileSync('micromamba', ['create', '-y', '-q', '-p', prefix, '-c', 'conda-forge', 'python=3.11', 'dvc'], {
      stdio: ['ignore', 2, 2],
    });
  }
  return join(prefix, 'bin/dvc');
}

export async function withUp(cwd, use) {
  const ports = ['--port', await freePort(), '--ui-port', await freePort()].map(String);
  const up = spawn(process.execPath, [MAIN, 'up', ...ports], { cwd, env, stdio: ['ignore', 'pipe', 'ignore'] });
  const ended = once(up, 'exit');
  await Promise.race([once(up.stdout, 'data'), ended.then(() => Promise.reject(new Error('`up` did not start.')))]);
  try {
    return await use(up.pid);
  } finally {
    up.kill();
    await ended;
  }
}

/** Each has its files, the command that runs them, and what must be in place meanwhile. */
const toolsIn = (home) => ({
  Crosswind: {
    files: {
      'temporal.yaml': 'pipelines:\n  sum:\n    graph: graph.yaml\n',
      'graph.yaml': `steps:
  count:
    for-each: in/*
    run: wc -c <"$ITEM" >"$OUT/n"
  sum:
    needs: [count]
    run: cat "$IN"/count/*/n | ${SUM} >"$OUT/sum"
    publish: out
`,
    },
    command: [process.execPath, MAIN, 'run'],
    around: withUp,
  },
  DVC: {
    files: {
      'dvc.yaml': `stages:
  count:
    foreach: [${NAMES.join(', ')}]
    do:
      cmd: wc -c <in/\${item} >counts/\${item}
      deps: ['in/\${item}']
      outs: ['counts/\${item}']
  sum:
    cmd: cat counts/* | ${SUM} >out/sum
    deps: [counts]
    outs: [out/sum]
`,
    },
    command: [dvcIn(home), 'repro', '--quiet'],
    around(cwd, use) {
      execFileSync(dvcIn(home), ['init', '--no-scm', '--quiet'], { cwd, env });
      execFileSync(dvcIn(home), ['config', 'core.check_update', 'false'], { cwd, env });
      return use();
    },
  },
  Snakemake: {
    files: {
      Snakefile: `rule total:
    input: expand("counts/{name}", name=${JSON.stringify(NAMES)})
    output: "out/sum"
    shell: """cat {input} | ${SUM.replace(/[{}]/g, '$&$&')} >{output}"""
rule one:
    input: "in/{name}"
    output: "counts/{name}"
    shell: "wc -c <{input} >{output}"
`,
    },
    command: ['snakemake', '-c2', '--quiet'],
    around: (_cwd, use) => use(),
  },
});

function timeTool({ files, command: [program, ...args], around }, cwd) {
  for (const folder of ['in', 'counts', 'out']) mkdirSync(join(cwd, folder));
  for (const name of NAMES) writeFileSync(join(cwd, 'in', name), 'x');
  for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
  const timed = (sum) => {
    const started = performance.now();
    execFileSync(program, args, { cwd, env, stdio: 'pipe' });
    const seconds = (performance.now() - started) / 1000;
    const found = Number(readFileSync(join(cwd, 'out/sum'), 'utf8'));
    if (found !== sum) throw new Error(`${program} summed to ${found}, and not ${sum}.`);
    return seconds;
  };
  return around(cwd, () => {
    const [cold, unchanged] = [timed(NAMES.length), timed(NAMES.length)];
    writeFileSync(join(cwd, 'in', NAMES[7]), 'xx');
    return { seconds: cold, cold, unchanged, changed: timed(NAMES.length + 1) };
  });
}

/** For each tool, a function that times it in a new folder: cold, with nothing changed, and with one file changed. */
export function commandContenders(home, newFolder) {
  const hasSnakemake = PATH.split(delimiter).some((folder) => existsSync(join(folder, 'snakemake')));
  if (!hasSnakemake) console.error("Snakemake is left out, since it is not on PATH. Debian's package is snakemake.");
  const tools = Object.entries(toolsIn(home)).filter(([name]) => hasSnakemake || name !== 'Snakemake');
  return Object.fromEntries(tools.map(([name, tool]) => [name, () => timeTool(tool, newFolder())]));
}
