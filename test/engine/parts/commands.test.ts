import { spawnSync } from 'node:child_process';
import { existsSync, statSync } from 'node:fs';
import { graphIn } from '../../support/graphs';

const publishing = (...lines: string[]) =>
  `  a:\n    publish: out\n    run: |\n${lines.map((line) => `      ${line}\n`).join('')}`;

afterEach(() => jest.restoreAllMocks());

test('a part is done only when all its processes are', async () => {
  const { run, files } = graphIn(publishing('seq 1000 | tee >(sleep 0.5; wc -l >"$OUT/count") >/dev/null'));
  await run();
  expect(files()).toEqual({ count: '1000' });
});

test.each([
  ['(echo half; exit 3) | sort >"$OUT/x"', /status 3/],
  ['cat missing.csv >"$OUT/x"', /missing\.csv/],
  ['echo "$NOT_GIVEN" >"$OUT/x"', /NOT_GIVEN[^]*`env`/],
  ['yes | head -1 >"$OUT/x"', /head/],
])('%s fails, says why, and leaves the good result published', async (line, message) => {
  const { run, edit, files } = graphIn(publishing('echo good >"$OUT/x"'));
  await run();
  edit(publishing(line, 'true'));
  await expect(run()).rejects.toThrow(message);
  expect(files()).toEqual({ x: 'good' });
});

test('a first line names the interpreter', async () => {
  const script = ['#!/usr/bin/env python3', 'import os', 'open(os.environ["OUT"] + "/x", "w").write(str(6 * 7))'];
  const { run, files } = graphIn(publishing(...script));
  await run();
  expect(files()).toEqual({ x: '42' });
});

test('a command has one attempt unless it is given more', async () => {
  const step = (more: string) => `  load: { run: 'echo row >>table; false'${more} }`;
  const { run, edit, read } = graphIn(step(''));
  await expect(run()).rejects.toThrow('load failed');
  expect(read('table')).toBe('row');
  edit(step(', attempts: 2, retry-delay: 1s'));
  await expect(run()).rejects.toThrow('That was attempt 2');
  expect(read('table')).toBe('row\nrow\nrow');
});

test("a command can't have its own folder cached by making $OUT a link to it", () =>
  expect(graphIn('  a: { run: rmdir "$OUT"; ln -s "$PWD/mine" "$OUT" }', { 'mine/file': '' }).run()).rejects.toThrow(
    'a removed the folder $OUT, or replaced it',
  ));

test("a file's mode is part of its content", async () => {
  const { run, edit, path } = graphIn('');
  for (const mode of ['644', '755', '600']) {
    edit(publishing('echo 1 >"$OUT/key"', `chmod ${mode} "$OUT/key"`));
    await run();
    expect((statSync(path('out/key')).mode & 0o777).toString(8)).toBe(mode);
  }
});

test('no file is passed over in silence for its name', async () => {
  const graph = '  a: { for-each: in/*.part, run: cp "$ITEM" "$OUT/x", publish: out }';
  const { run, edit, files } = graphIn(graph, { 'in/orders.part': '1' });
  await run();
  expect(files()).toEqual({ 'orders.part/x': '1' });
  edit(publishing(String.raw`echo 2 >"$OUT/$(printf 'caf\351')"`));
  await expect(run()).rejects.toThrow('UTF-8');
});

test('a parameter that a command names is in its key', async () => {
  const { run, files } = graphIn(`params: { day: monday }\nsteps:\n${publishing('echo "$PARAM_DAY" >"$OUT/x"')}`);
  await run();
  await run({ params: { day: 'friday' } });
  expect(files()).toEqual({ x: 'friday' });
});

test('a parameter that only a deeper script names is asked for, and never left unset in silence', async () => {
  const graph = `params: { day: monday }\nsteps:\n${publishing('sh main.sh >"$OUT/x"')}`;
  const { run, edit, files } = graphIn(graph, { 'main.sh': '. ./config.sh', 'config.sh': 'echo ${PARAM_DAY:-monday}' });
  await expect(run({ params: { day: 'friday' } })).rejects.toThrow(/config\.sh.*`params: \[day\]`/);
  edit(`${graph}    params: [day]`);
  await run({ params: { day: 'friday' } });
  expect(files()).toEqual({ x: 'friday' });
});

test("an effect is not cut short by another part's failure", async () => {
  const { run, read } = graphIn(`  load: { effect: true, run: touch .begun; sleep 0.5; echo whole >table }
  bad: { run: 'until ls .begun; do sleep 0.02; done; false' }`);
  await expect(run()).rejects.toThrow('bad failed');
  expect(read('table')).toBe('whole');
});

test('a part that is forced must exist', () =>
  expect(graphIn('  a: { matrix: { n: [1, 2] }, run: echo }').run({ force: 'a:n=3' })).rejects.toThrow(
    'a has no part n=3',
  ));

describe('variables', () => {
  const set = (variables: object) => jest.replaceProperty(process, 'env', { ...process.env, ...variables });

  test('one that is listed is in the key, and no other reaches the command', async () => {
    const { run, files } = graphIn(`${publishing('echo "$MODE" "${OTHER:-unseen}" >"$OUT/x"')}    env: [MODE]`);
    set({ MODE: 'test', OTHER: '1' });
    await run();
    set({ MODE: 'prod' });
    await run();
    expect(files()).toEqual({ x: 'prod unseen' });
  });

  test('a secret reaches only its step, and no message or file of the workspace', async () => {
    const { run, path, folder } = graphIn(`  other: { run: env >"$OUT/env" }
  load: { needs: other, secrets: [DB_*], run: 'set -x; test -n "$DB_PASSWORD"; touch reached; false "$DB_PASSWORD"' }`);
    set({ DB_PASSWORD: 'opensesame77' });
    const { message } = await run().catch((error) => error);
    expect([message, existsSync(path('reached'))]).toEqual([expect.stringContaining('+ false ***'), true]);
    expect(spawnSync('grep', ['-rla', 'opensesame77', folder]).status).toBe(1);
  });
});

describe('a module', () => {
  test('with an error that nothing catches fails only its own step', async () => {
    const module = `import fs from 'node:fs';
      export default () => new Promise((done) => fs.createReadStream('missing.csv').on('end', done).resume());`;
    await expect(graphIn('  a: { use: crash.mjs }', { 'crash.mjs': module }).run()).rejects.toThrow('missing.csv');
  });

  test('that never pauses can be timed out', async () => {
    const { run } = graphIn('  a: { use: busy.mjs, timeout: 1s }', {
      'busy.mjs': 'export default () => { for (;;); };',
    });
    await expect(run()).rejects.toThrow('timed out after 1s');
  });

  test('is done only when its writes are, though not held up by a timer', async () => {
    const module = `import fs from 'node:fs';
      export default (_, { paths }) => {
        const stream = fs.createWriteStream(paths.out + '/x');
        setTimeout(() => stream.end('whole'), 1500);
        setInterval(() => {}, 1000);
      };`;
    const { run, files } = graphIn('  a: { use: a.mjs, publish: out }', { 'a.mjs': module });
    await run();
    expect(files()).toEqual({ x: 'whole' });
  });

  test('is keyed by the files that it reads', async () => {
    const module = "import fs from 'node:fs'; export default () => fs.readFileSync('rate', 'utf8');";
    const { run, write, builds } = graphIn('  a: { use: a.mjs }', { 'a.mjs': module, rate: '2' });
    await run();
    write('notes', '');
    expect(await builds()).toEqual([0]);
    write('rate', '3');
    expect((await run()).steps[0].summary).toBe('3');
  });

  test('that plans its own parts keeps its preview', async () => {
    const module = `module.exports = { name: 'a', version: 1, plan: async () => [], preview: async () => ({ output: 1 }),
      finish: async () => ({ output: 1, warnings: ['Look.'] }) };`;
    const { run, status } = graphIn('  a: { use: a.cjs }\n  b: { run: "true", needs: a }', { 'a.cjs': module });
    expect((await run()).warnings).toEqual(['Look.']);
    expect((await status()).map(({ state }) => state)).toEqual(['cached', 'cached']);
  });
});
