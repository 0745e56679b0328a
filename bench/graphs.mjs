// Graph files of several shapes and sizes, under `up`: beside Snakemake, at the engine's limits, and with dates.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { env, MAIN, withUp } from './commands.mjs';
import { bytesUnder } from './measure.mjs';

const SUM = "awk '{ sum += $1 } END { print sum }'";
const upTo = (count) => Array.from({ length: count }, (_, at) => at);
const inbox = (count) => Object.fromEntries(upTo(count).map((at) => [`in/${at}`, 'x']));

function write(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

function timed(cwd, [program, ...args]) {
  const started = performance.now();
  execFileSync(program, args, { cwd, env, stdio: 'pipe', maxBuffer: Infinity });
  return (performance.now() - started) / 1000;
}

const answerOf = (cwd, ...words) =>
  JSON.parse(execFileSync(process.execPath, [MAIN, ...words, '--json'], { cwd, env, stdio: 'pipe' }));

/** Of a process and of the children that it has waited for. */
function cpuSecondsOf(pid) {
  const fields = readFileSync(`/proc/${pid}/stat`, 'latin1').split(') ')[1].split(' ');
  return fields.slice(11, 15).reduce((sum, ticks) => sum + Number(ticks), 0) / 100;
}

/** `use` gets a function that times a command of ours, and the worker's process id. */
function withGraph(cwd, graph, files, use) {
  write(cwd, { ...files, 'temporal.yaml': 'pipelines: { p: { graph: g.yaml } }', 'g.yaml': JSON.stringify(graph) });
  return withUp(cwd, (pid) => use((...args) => timed(cwd, [process.execPath, MAIN, ...args]), pid));
}

function expectSum(cwd, sum) {
  const found = Number(readFileSync(join(cwd, 'out/sum'), 'utf8'));
  if (found !== sum) throw new Error(`The graph in ${cwd} summed to ${found}, and not ${sum}.`);
}

const summing = (needs) => ({ needs, run: `find "$IN" -name n -exec cat {} + | ${SUM} >"$OUT/sum"`, publish: 'out' });
const rule = (name, input, output, shell) =>
  `rule ${name}:\n    input: ${JSON.stringify(input)}\n    output: "${output}"\n    shell: """${shell} >{output}"""\n`;
const sumRule = (counts) => rule('total', counts, 'out/sum', `cat {input} | ${SUM.replace(/[{}]/g, '$&$&')}`);
const countsOf = (count) => upTo(count).map((at) => `counts/${at}`);
const named = (count, stepAt) => Object.fromEntries(upTo(count).map((at) => [`s${at}`, stepAt(at)]));

const parts = (count) => ({
  count,
  steps: { each: { 'for-each': 'in/*', run: 'wc -c <"$ITEM" >"$OUT/n"' }, sum: summing('each') },
  rules: sumRule(countsOf(count)) + rule('one', 'in/{name}', 'counts/{name}', 'wc -c <{input}'),
});

function wide(count) {
  const steps = named(count, (at) => ({ run: `wc -c <in/${at} >"$OUT/n"` }));
  const rules = upTo(count).map((at) => rule(`s${at}`, `in/${at}`, `counts/${at}`, 'wc -c <{input}'));
  return {
    count,
    steps: { ...steps, sum: summing(Object.keys(steps)) },
    rules: sumRule(countsOf(count)) + rules.join(''),
  };
}

function chain(count) {
  const link = (at) => ({ needs: `s${at - 1}`, run: `cat "$IN/s${at - 1}/n" >"$OUT/n"` });
  const steps = named(count, (at) => (at ? link(at) : { run: 'wc -c <in/0 >"$OUT/n"' }));
  const rules = upTo(count).map((at) =>
    rule(`s${at}`, at ? `counts/${at - 1}` : 'in/0', `counts/${at}`, at ? 'cat {input}' : 'wc -c <{input}'),
  );
  const last = count - 1;
  return {
    count: 1,
    steps: { ...steps, sum: summing(`s${last}`) },
    rules: sumRule([`counts/${last}`]) + rules.join(''),
  };
}

/** With how many times faster than Snakemake we must be, and hope to be: cold, unchanged, and with one file changed. */
export const SHAPES = {
  'one step of 2,000 parts': { ...parts(2000), must: [4, 2, 1], goal: [10, 3, 3] },
  '300 steps side by side': { ...wide(300), must: [1.5, 1, 1], goal: [3, 2, 2] },
  'a chain of 100 steps': { ...chain(100), must: [0.4, 1, 0.4], goal: [1, 2, 1] },
};

function threeWays(cwd, count, run) {
  const cases = [count, count, count + 1].map((sum) => {
    if (sum > count) write(cwd, { 'in/0': 'xx' });
    const seconds = run();
    expectSum(cwd, sum);
    return seconds;
  });
  return { seconds: cases[0], cases };
}

export const oursOn = ({ steps, count }, cwd) =>
  withGraph(cwd, { steps }, inbox(count), (crosswind) => threeWays(cwd, count, () => crosswind('run')));

export function snakemakeOn({ rules, count }, cwd) {
  write(cwd, { ...inbox(count), Snakefile: rules });
  return threeWays(cwd, count, () => timed(cwd, ['snakemake', '-c2', '--quiet']));
}

function once(cwd, { steps, count }, files = inbox(count)) {
  return withGraph(cwd, { steps }, files, (crosswind, pid) => {
    const before = cpuSecondsOf(pid);
    const seconds = crosswind('run');
    expectSum(cwd, count);
    return { seconds, cpu: cpuSecondsOf(pid) - before };
  });
}

const manyFiles = (count) => ({
  count,
  steps: {
    make: { run: `seq ${count} | split -l 1 -a 5 - "$OUT/"`, publish: 'files' },
    sum: { needs: 'make', run: 'ls "$IN/make" | wc -l >"$OUT/sum"', publish: 'out' },
  },
});

/** Each gives its seconds, and the CPU seconds of the worker and its commands. */
export const LARGE = {
  '2,000 steps': (cwd) => once(cwd, wide(2000)),
  '100,000 files of one step': (cwd) => once(cwd, manyFiles(100_000), {}),
  '10,000 parts': (cwd) => once(cwd, parts(10_000)),
  '100,000 parts': (cwd) => once(cwd, parts(100_000)),
};

/** The seconds of each command, on a step of so many parts that has run once. */
export function everyCommand(cwd, count) {
  return withGraph(cwd, { steps: parts(count).steps }, inbox(count), (crosswind) => {
    const seconds = { 'run, cold': crosswind('run'), 'run, unchanged': crosswind('run') };
    write(cwd, { 'in/0': 'xx' });
    for (const words of ['status', 'run --dry-run', 'graph']) seconds[words] = crosswind(...words.split(' '));
    seconds['run, one file changed'] = crosswind('run');
    expectSum(cwd, count + 1);
    const [{ workflowId }] = answerOf(cwd, 'runs', 'list');
    for (const verb of ['show', 'logs']) seconds[`runs ${verb}`] = crosswind('runs', verb, workflowId);
    for (const words of ['runs list', 'gc']) seconds[words] = crosswind(...words.split(' '));
    return seconds;
  });
}

/** What the worker and its commands write for 50 parts that each need one file of 1 GB, and what the workspace then takes. */
export function oneLargeFile(cwd) {
  const steps = {
    large: { run: 'head -c 1000000000 /dev/urandom >"$OUT/large"' },
    each: { needs: 'large', matrix: { n: upTo(50) }, run: 'tail -c 1 "$IN/large/large" | wc -c >"$OUT/n"' },
    sum: summing('each'),
  };
  return withGraph(cwd, { steps }, {}, (crosswind, pid) => {
    const seconds = crosswind('run');
    expectSum(cwd, 50);
    const written = Number(/^write_bytes: (\d+)/m.exec(readFileSync(`/proc/${pid}/io`, 'latin1'))[1]);
    return { seconds, written, stored: bytesUnder(join(cwd, '.crosswind')) };
  });
}

/** Each with its number of parts. The last two take about ten seconds. */
export const WATCHED = {
  'a tiny command': [200, 'cat in/0 >"$OUT/n"'],
  'a loop in Python': [1, `python3 -c 'print(sum(n * n % 7 for n in range(200_000_000)))' >"$OUT/n"`],
  'a pipe that sorts and compresses': [1, 'seq 12000000 | rev | sort | gzip >"$OUT/n"'],
};

/** The seconds that each part takes by the run's own report, one at a time. */
export function partSeconds(cwd, [count, run], trace) {
  const steps = { a: { matrix: { n: upTo(count) }, cpus: 1000, trace, run } };
  return withGraph(cwd, { steps }, inbox(1), () => {
    const [{ startedAt, finishedAt }] = answerOf(cwd, 'run').steps;
    return { seconds: (Date.parse(finishedAt) - Date.parse(startedAt)) / 1000 / count };
  });
}

/** 100 parts that only wait. */
export const sleepers = (cwd) =>
  withGraph(cwd, { steps: { a: { matrix: { n: upTo(100) }, cpus: 0.01, run: 'sleep 5' } } }, {}, (crosswind) => ({
    seconds: crosswind('run'),
  }));

/** Ten years of days through three steps, or as many plain parts. Then a night with one new file, and `status`. */
export function decade(cwd, isDated) {
  const days = upTo(3654).map((at) => new Date(Date.UTC(2014, 0, 1 + at)).toISOString().slice(0, 10));
  const follow = (step) => ({
    ...(isDated ? { 'for-each': 'dates', needs: step } : { 'for-each': step }),
    run: `cat "$IN/${step}/$LABEL/n" >"$OUT/n"`,
  });
  const first = isDated ? { 'for-each': 'dates', inputs: 'in/{date}' } : { 'for-each': 'in/*' };
  const graph = {
    dates: isDated ? { every: 'day', from: days[0], to: days.at(-1) } : undefined,
    steps: { a: { ...first, run: 'wc -c <"in/$LABEL" >"$OUT/n"' }, b: follow('a'), c: follow('b') },
  };
  const files = Object.fromEntries(days.slice(0, -1).map((day) => [`in/${day}`, 'x']));
  return withGraph(cwd, graph, files, (crosswind) => {
    const seconds = crosswind('run');
    write(cwd, { [`in/${days.at(-1)}`]: 'x' });
    return { seconds, night: crosswind('run'), status: crosswind('status') };
  });
}
