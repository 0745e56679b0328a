// Random graphs whose commands declare nothing that they read or change, and random edits to their folders.
import type { Random } from '../../../core/flights/simulation/random';

const DATES = ['2026-01-01', '2026-01-02', '2026-01-03'];
const READS = [
  'cat data/a',
  'echo $(<data/b)',
  'echo $(<.hidden)',
  'echo $(<link)',
  'echo extra/*',
  'if [ -e extra/x ]; then echo $(<extra/x); fi',
  'if [ -x data/b ]; then echo runs; fi',
  '. ./library.sh',
];
/** The second skips only some of a step's parts. */
const CONDITIONS = ['[ "$(<data/a)" != 1 ]', '[[ $(<data/a)${LABEL:-} != @(1*[pa1]|0*[qb2]) ]]'];
const GIVEN = `shopt -s globstar nullglob
for file in "$IN"/**/v; do echo "\${file#$IN}" $(<"$file"); done
if [ -f "\${ITEM:-}" ]; then echo $(<"$ITEM"); fi
echo \${LABEL:-} \${MATRIX_M:-}`;

interface Step {
  name: string;
  shape: 'plain' | 'inbox' | 'matrix' | 'dates' | 'parts' | 'files';
  /** Where it puts what it has read. */
  sink: 'out' | 'database' | 'file';
  keys: Record<string, unknown>;
  command: string;
}

/** All that a user can edit. A file whose text starts with `#!` can be run, and one that starts with `->` is a link. */
export interface Project {
  steps: Step[];
  files: Record<string, string>;
  param: string;
}

/** What an effect left in the world, for the parts of it that a step was given. */
function readBack({ name, shape, sink }: Step, psql: string) {
  const labels = shape === 'plain' ? 'one' : `$(cd "$IN/${name}"; echo *)`;
  if (sink === 'file') return `for label in ${labels}; do echo $(<made/${name}-$label); done`;
  const query = `select v from $PARAM_TABLE where step = '${name}' and label = any(string_to_array('${labels}', ' ')) order by label`;
  return sink === 'database' ? `${psql} -c "${query}"` : ':';
}

function randomStep(random: Random, earlier: Step[], psql: string): Step {
  const [name, chance] = [`s${earlier.length}`, (share: number) => random.uniform() < share];
  const needed = earlier.filter(({ keys }) => !keys.if && chance(0.6));
  const source = needed.find(({ shape }) => shape === 'inbox' || shape === 'matrix');
  const lister = needed.find(({ shape, sink }) => shape === 'plain' && sink === 'out');
  const shapes = ['plain', 'plain', 'inbox', 'matrix', 'dates', 'dates', source && 'parts', lister && 'files'];
  const shape = random.pick(shapes.filter(Boolean)) as Step['shape'];
  const sink = random.pick(['out', 'out', 'database', 'file'] as const);
  const isFirstDated = shape === 'dates' && !needed.some((step) => step.shape === 'dates');
  const windowed = (step: Step) =>
    shape === 'dates' && step.shape === 'dates' && chance(0.6) ? { step: step.name, window: 2 } : step.name;
  const forEach = { inbox: 'inbox/*', dates: 'dates', parts: source?.name, files: { step: lister?.name, files: '*' } };
  const keys = {
    needs: [...needed.map(windowed), ...(shape === 'dates' && chance(0.2) ? [name] : [])],
    'for-each': forEach[shape as 'inbox'],
    matrix: shape === 'matrix' ? { m: ['a', 'b'] } : undefined,
    inputs: isFirstDated ? ['landing/{date}'] : undefined,
    publish: shape !== 'plain' && chance(0.4) ? `out/${name}/{label}` : `out/${name}`,
    if: chance(0.15) ? random.pick(CONDITIONS) : undefined,
    approve: chance(0.1) || undefined,
    ...random.pick([{}, {}, { cpus: 0.5 }, { parallel: 1 }, { memory: '700MB' }]),
  };
  const label = '${LABEL:-one}';
  const puts = {
    out: `echo $v >"$OUT/v"${chance(0.2) ? '; ln -s "$PWD/library.sh" "$OUT/linked"' : ''}`,
    database: `${psql} -c "insert into $PARAM_TABLE values ('${name}', '${label}', '$v') on conflict (step, label) do update set v = excluded.v"`,
    file: `echo $v >made/${name}-${label}`,
  };
  const reads = [
    `. scripts/${name}.sh`,
    ...needed.filter((step) => shape !== 'files' || step !== lister).map((step) => readBack(step, psql)),
    ...(isFirstDated ? ['echo $(<landing/$DATE)'] : []),
    ...(chance(0.3) ? ['echo $PARAM_P'] : []),
  ];
  const receipt = sink !== 'out' && chance(0.5) ? ['echo done >"$OUT/v"'] : [];
  const command = [`{ ${reads.join('; ')}; } >"$TMPDIR/v"`, 'v=$(<"$TMPDIR/v")', 'v=${v//[[:space:]]/ }', puts[sink]];
  return { name, shape, sink, keys, command: [...command, ...receipt, `[ ! -e broken-${name} ]`].join('\n') };
}

const randomScript = (random: Random) => [GIVEN, random.pick(READS), random.pick(READS)].join('\n');

export function randomProject(random: Random, psql: string): Project {
  const steps: Step[] = [];
  for (const count = 2 + random.below(3); steps.length < count;) steps.push(randomStep(random, steps, psql));
  const files = {
    ...Object.fromEntries(steps.map(({ name }) => [`scripts/${name}.sh`, randomScript(random)])),
    ...{ 'data/a': '0', 'data/b': '0', '.hidden': '0', link: '->data/a', 'library.sh': 'echo 0', 'extra/w': '' },
    ...{ 'inbox/p': '0', 'inbox/q': '1', [`landing/${DATES[0]}`]: '0', [`landing/${DATES[1]}`]: '0', 'made/.keep': '' },
  };
  return { steps, files, param: '0' };
}

export function graphOf({ steps }: Project, isWatched: boolean) {
  const entries = steps.map(({ name, keys, command }) => [name, { ...keys, trace: isWatched, run: command }]);
  const dates = steps.some(({ shape }) => shape === 'dates') && { every: 'day', from: DATES[0], to: DATES[2] };
  return JSON.stringify({
    params: { p: '0', table: 't' },
    ...(dates && { dates }),
    steps: Object.fromEntries(entries),
  });
}

/** Values are few, so that earlier states come back often. */
export function edited(random: Random, project: Project, history: Project[]): Project {
  const next = JSON.parse(JSON.stringify(project)) as Project;
  const [{ files }, value, step] = [next, String(random.below(3)), random.pick(next.steps)];
  const inbox = Object.keys(files).filter((name) => name.startsWith('inbox/'));
  const [item, other] = [random.pick(inbox), `inbox/${random.pick(['p', 'q', 'r'])}`];
  const change = () => (files[random.pick(['data/a', 'data/b', '.hidden', 'extra/x', other])] = value);
  const revert = () => {
    // A date whose input has gone is kept, which is one of the promise's two exceptions.
    const landed = Object.entries(files).filter(([name]) => name.startsWith('landing/'));
    const { files: earlier, ...rest } = history.at(-2) ?? project;
    Object.assign(next, rest, { files: { ...Object.fromEntries(landed), ...earlier } });
  };
  const edits = [
    ...[change, change, change, revert, revert, revert],
    () => (files[`landing/${random.pick(DATES)}`] = value),
    () => (files['library.sh'] = `echo ${value}`),
    () => (files[`scripts/${step.name}.sh`] = randomScript(random)),
    () => (files.link = `->data/${random.pick(['a', 'b'])}`),
    () => (files['data/b'] = `#!${value}`),
    () => delete files['extra/x'],
    () => inbox.length > 1 && delete files[item],
    () => item !== other && (files[other] = files[item]) && delete files[item],
    () => (step.command = step.command.replace(/^\{ (echo \d; )?/, `{ echo ${value}; `)),
    () => (next.param = value),
  ];
  random.pick(edits)();
  return next;
}
