import { cpSync, rmSync, symlinkSync } from 'node:fs';

import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { scratch } from '../../support/folders';
import { graphIn } from '../../support/graphs';
import { describeWith, program } from '../../support/outside';
import { contentsOf } from '../../support/projects';
import { runParts } from '../../support/run-parts.cjs';
import { until } from '../../support/training';

/** One value on loopback, which PUT stores and GET returns. */
const remote = { value: '', curl: '' };
const server = createServer(async (request, response) => {
  if (request.method === 'PUT') remote.value = await text(request);
  response.end(remote.value);
});
beforeAll(async () => {
  await new Promise<void>((done) => server.listen(0, '127.0.0.1', done));
  remote.curl = `curl -sSf --noproxy 127.0.0.1 http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
});
afterAll(() => server.close());

describeWith('strace', program('strace'))('a watched command', () => {
  test.each([
    'ln -s "$PWD/in/x" "$OUT"',
    'ln -s "$PWD/in" "$TMPDIR/in"; ln -s "$TMPDIR/in/x" "$OUT"',
    'ln -s "$PWD/in" "$OUT/all"; echo >"$OUT/other"',
    'cp in/x "$OUT"; mv in/x done',
    'if [ -e in/x ]; then gzip -f in/x; fi; zcat in/x.gz >"$OUT/x"',
    `sed -i 's/;/,/' in/x; cp in/x "$OUT"`,
    'sort in/x >in/new; mv in/new in/x; cp in/x "$OUT"',
  ])('runs again for a new file, and only then: %s', async (command) => {
    const { builds, write, read, states } = graphIn(`  a: { run: ${JSON.stringify(command)}, publish: out }`, {
      'in/x': '0',
    });
    for (const text of ['1', '2', '1']) {
      write('in/x', text);
      if (text === '2') expect(await states()).toEqual({ a: 'stale' });
      await builds();
      expect([read('out/x') ?? read('out/all/x'), await builds()]).toEqual([text, [0]]);
    }
  });

  test("that made a file which another step reads makes it again when that is overwritten, and leaves others' alone", async () => {
    const graph = `  a: { run: cp raw work; cp raw note }\n  b: { needs: a, run: cp work "$OUT"; echo 1 >>table, publish: out }`;
    const { builds, write, read, states } = graphIn(graph, { raw: '1' });
    await builds();
    write('note', 'mine');
    expect(await builds()).toEqual([0, 0]);
    write('work', '999');
    expect([(await states()).a, await builds(), read('out/work'), await builds()]).toEqual([
      'stale',
      [1, 0],
      '1',
      [0, 0],
    ]);
  });

  test("that rewrites another step's file starts from that step's version after an edit", async () => {
    const graph = (row: number) => `  a: { run: sort raw >work }
  b: { needs: a, run: sed -i /${row}/d work }
  c: { needs: b, run: xargs <work >"$OUT/x", publish: out }`;
    const { builds, edit, read } = graphIn(graph(5), { raw: '1\n5\n7\n' });
    expect([await builds(), await builds(), read('out/x')]).toEqual([[1, 1, 1], [0, 0, 0], '1 7']);
    edit(graph(7));
    expect([await builds(), await builds(), read('out/x')]).toEqual([[1, 1, 1], [0, 0, 0], '1 5']);
  });

  test.each([
    ['removes a flag that a later step sets', 'rm -f flag; echo 1 >>table', 'run: touch flag'],
    [
      'writes a note that a later step rewrites',
      'echo 1 >>table; echo 1 >note',
      'cache: false, run: sed -i s/1/11/ note',
    ],
  ])('that loads and %s is not repeated', async (_, load, later) => {
    const { run, read } = graphIn(`  a: { run: '${load}' }\n  b: { needs: a, ${later} }`, { flag: '' });
    for (let times = 0; times < 3; times++) await run();
    expect(read('table')).toBe('1');
  });

  test('that empties a folder which later steps fill runs again only for a stranger in it', async () => {
    const graph = '  a: { run: rm -rf work; mkdir work; touch work/a }\n  b: { needs: a, run: touch work/b }';
    const { builds, write, read } = graphIn(graph, { 'work/old': '' });
    expect([await builds(), await builds()]).toEqual([
      [1, 1],
      [0, 0],
    ]);
    write('work/stray', '');
    expect([await builds(), read('work/stray'), await builds()]).toEqual([[1, 1], undefined, [0, 0]]);
  });

  test('that fetches and keeps a note of it repeats no load for the same bytes', async () => {
    const fetch = `cat etag >/dev/null; date +%N >etag; ${remote.curl} >"$OUT/x"`;
    const { builds } = graphIn(`  a: { cache: false, run: '${fetch}' }\n  b: { needs: a, run: echo 1 >>table }`, {
      etag: '',
    });
    expect([await builds(), await builds()]).toEqual([
      [1, 1],
      [1, 0],
    ]);
  });

  test('that loads and keeps a list with other parts is not repeated when that list is edited', async () => {
    const load = 'echo $LABEL >>table; echo $(cat list) $LABEL >new; mv new list';
    const { builds, write } = graphIn(`  a: { for-each: in/*, parallel: 1, run: '${load}' }`, {
      'in/p': '',
      'in/q': '',
      list: '',
    });
    await builds();
    write('list', 'edited');
    expect(await builds()).toEqual([0]);
  });

  test('that consumes a file has the effects that follow it applied again', async () => {
    const graph = `  a: { run: cat x >>table; rm x; echo done >"$OUT/x" }\n  b: { needs: a, run: echo ran >>log }`;
    const { builds, write } = graphIn(graph, { x: '1' });
    await builds();
    write('x', '2');
    expect([await builds(), await builds()]).toEqual([
      [1, 1],
      [0, 0],
    ]);
  });

  test('is not repeated because another part rewrote the same file, but is if a person did', async () => {
    const command = 'echo $(cat list) $LABEL >new; mv new list; [ $LABEL != broken ]';
    const { builds, write, remove } = graphIn(`  a: { for-each: in/*, parallel: 1, run: '${command}' }`, {
      'in/p': '',
      'in/q': '',
      list: '',
    });
    expect([await builds(), await builds()]).toEqual([[2], [0]]);
    write('in/r', '');
    expect([await builds(), await builds()]).toEqual([[1], [0]]);
    write('list', '');
    expect([await builds(), await builds()]).toEqual([[3], [0]]);
    write('in/broken', '');
    await expect(builds()).rejects.toThrow('status 1');
    remove('in/broken');
    expect(await builds()).toEqual([0]);
  });

  test('runs again when a script that it did not declare is edited, and no other does', async () => {
    const graph = '  a: { run: sh a.sh >"$OUT/x", publish: out }\n  b: { run: sh b.sh >"$OUT/x" }';
    const { run, write, builds, files, status } = graphIn(graph, { 'a.sh': 'echo one', 'b.sh': 'echo other' });
    await run();
    write('a.sh', 'echo two');
    write('README.md', '');
    expect((await status())[0]).toMatchObject({ why: 'a.sh changed', seen: { kind: 'pure', read: ['a.sh'] } });
    expect([await builds(), files()]).toEqual([[1, 0], { x: 'two' }]);
    write('a.sh', 'echo one');
    expect([await builds(), files()]).toEqual([[0, 0], { x: 'one' }]);
  });

  test('depends on a script that it first makes runnable', async () => {
    const graph = '  a: { run: chmod +x a.sh && ./a.sh >"$OUT/x", publish: out }';
    const { run, write, builds, files } = graphIn(graph, { 'a.sh': 'echo one' });
    await run();
    expect(await builds()).toEqual([0]);
    write('a.sh', 'echo two');
    expect([await builds(), files()]).toEqual([[1], { x: 'two' }]);
  });

  test('depends on what it reads through a link of its own', async () => {
    const command = '[ -e "$TMPDIR/data" ] || ln -s "$PWD/data" "$TMPDIR/data"; cp "$TMPDIR/data/a" "$OUT"';
    const { run, write, files } = graphIn(`  a: { run: '${command}', publish: out }`, { 'data/a': '1' });
    await run();
    write('data/a', '2');
    await run();
    expect(files()).toEqual({ a: '2' });
  });

  test("follows Python's imports, and a new file in the inbox reruns only its own part", async () => {
    const { run, write, builds, files } = graphIn(
      '  convert: { for-each: inbox/*, run: python3 convert.py "$ITEM" >"$OUT/x", publish: out }',
      {
        'convert.py': 'import rates, sys\nprint(int(open(sys.argv[1]).read()) * rates.RATE)',
        'rates.py': 'RATE = 2',
        'inbox/a': '5',
      },
    );
    await run();
    write('rates.py', 'RATE = 30');
    await run();
    write('inbox/b', '1');
    write('notes.txt', '');
    expect([await builds(), files()]).toEqual([[1], { 'a/x': '150', 'b/x': '30' }]);
  });

  test('follows a link to wherever it points now, and a link is a part of its own', async () => {
    const graph = '  each: { for-each: in, run: echo >"$OUT/x" }\n  use: { run: cp in/latest "$OUT", publish: out }';
    const { run, path, files } = graphIn(graph, { 'in/a': '1', 'in/b': '2' });
    symlinkSync('a', path('in/latest'));
    expect((await run()).steps[0].parts).toBe(3);
    rmSync(path('in/latest'));
    symlinkSync('b', path('in/latest'));
    await run();
    expect(files()).toEqual({ latest: '2' });
  });

  test('may write beside its script, as those for Make do', async () => {
    const graph = '  prepare: { run: cp raw prepared }\n  train: { needs: prepare, run: cp prepared model }';
    const { run, write, read, remove, builds } = graphIn(graph, { raw: '3' });
    await run();
    write('raw', '4');
    expect([await builds(), read('model'), await builds()]).toEqual([[1, 1], '4', [0, 0]]);
    remove('model');
    expect([await builds(), read('model')]).toEqual([[0, 1], '4']);
  });

  test('fills a file again that was deleted, though another part has made it anew', async () => {
    const load = '[ -e table ] || : >table; echo $LABEL | dd of=table bs=2 seek=$LABEL conv=notrunc';
    const { run, write, remove, read, builds } = graphIn(`  load: { for-each: in/*, run: '${load}' }`, { 'in/1': '' });
    await run();
    remove('table');
    write('in/0', '');
    await expect(run({ signal: AbortSignal.abort() })).rejects.toThrow();
    write('table', '');
    expect([await builds(), read('table'), await builds()]).toEqual([[2], '0\n1', [0]]);
  });

  test('that changes a server does so again when a correction is undone', async () => {
    const { run, write, builds, files } = graphIn(
      `  load: { for-each: '*.csv', run: '${remote.curl} -T - <"$ITEM" >/dev/null; echo ok >"$OUT/log"' }
  report: { needs: load, run: '${remote.curl} >"$OUT/x"', publish: out }`,
    );
    for (const value of ['5', '9999', '5']) {
      write('day.csv', value);
      await run();
      expect([remote.value, files()]).toEqual([value, { x: value }]);
    }
    expect(await builds()).toEqual([0, 0]);
  });

  test('that only fetches runs every time, and what follows it only for new bytes', async () => {
    const { run, builds, files } = graphIn(`  fetch: { run: '${remote.curl} >"$OUT/x"' }
  use: { needs: fetch, run: cp "$IN/fetch/x" "$OUT", publish: out }`);
    remote.value = 'monday';
    await run();
    expect(await builds()).toEqual([1, 0]);
    remote.value = 'tuesday';
    expect([await builds(), files()]).toEqual([[1, 1], { x: 'tuesday' }]);
  });

  test('that asks a server about what an earlier step listed is not skipped unasked', async () => {
    const { run } = graphIn(`  list: { run: echo >"$OUT/table" }
  dump: { for-each: { step: list, files: '*' }, run: '${remote.curl} >"$OUT/x"' }`);
    await run();
    await expect(run()).rejects.toThrow('`cache: false`');
  });

  test('is a source again once `effect` no longer says otherwise', async () => {
    const step = (more: string) => `  fetch: { run: '${remote.curl} >"$OUT/x"'${more} }`;
    const { run, edit, builds } = graphIn(step(', effect: false'));
    await run();
    edit(step(''));
    expect([await builds(), await builds()]).toEqual([[1], [1]]);
  });

  test('is made again if its input is changed while it runs', async () => {
    const graph = `  a: { run: 'cp a "$OUT"; until [ -e go ]; do sleep 0.02; done', publish: out }`;
    const { run, write, read } = graphIn(graph, { a: 'old' });
    const edit = () => (write('a', 'new'), write('go', ''));
    let timer;
    await run({ onChange: (_, progress) => progress().state === 'running' && (timer ??= setTimeout(edit, 300)) });
    expect(read('out/a')).toBe('new');
  });

  test('that asks a server from a script is not skipped unasked', async () => {
    const step = (more: string) => `  ask: { run: sh ask.sh >"$OUT/x"${more} }`;
    const { run, edit, builds } = graphIn(step(''), { 'ask.sh': remote.curl });
    expect((await run()).warnings).toEqual([expect.stringContaining("can't see when a server's answer changes")]);
    await expect(run()).rejects.toThrow('`cache: false`');
    edit(step(', cache: true'));
    expect(await builds()).toEqual([0]);
  });

  test('is built anew in a copy of its project, which leaves the first alone', async () => {
    const { run, folder, files } = graphIn('  a: { run: cp a "$OUT/x", publish: out }', { a: '1' });
    await run();
    const copy = scratch();
    cpSync(folder, copy, { recursive: true });
    cpSync(scratch({ a: '2' }), copy, { recursive: true });
    await runParts(copy);
    expect([files(), contentsOf(`${copy}/out`)]).toEqual([{ x: '1' }, { x: '2' }]);
  });
});

describe('a command that is not watched', () => {
  test('depends on every file beside the graph, but those that a glob leaves out', async () => {
    const graph = `x-sources: &sources ['src/*.sh', '!src/*_test.sh']
steps:\n  a: { trace: false, inputs: *sources, run: cat rate >"$OUT/x", publish: out }`;
    const { run, write, builds, files } = graphIn(graph, { rate: '1', 'src/a.sh': '', 'src/a_test.sh': '' });
    await run();
    write('src/a_test.sh', 'new');
    expect(await builds()).toEqual([0]);
    write('rate', '2');
    expect([await builds(), files()]).toEqual([[1], { x: '2' }]);
  });

  test("sees a person's edits to a file that a step once wrote, even back to what the step left", async () => {
    const { run, write, files } = graphIn(
      `  seed: { trace: false, inputs: n, run: '[ -e rate ] || cp n rate; echo >"$OUT/x"' }
  use: { trace: false, needs: seed, run: cp rate "$OUT", publish: out }`,
      { n: '1' },
    );
    await run();
    for (const rate of ['2', '1']) {
      write('rate', rate);
      await run();
      expect(files()).toEqual({ rate });
    }
  });

  test('repeats no effect unasked for a file that it may not read', async () => {
    const graph = '  load: { trace: false, inputs: rows, run: cat rows >>table }';
    const { run, write, read } = graphIn(graph, { rows: 'a\n' });
    await run();
    write('notes', '');
    await expect(run()).rejects.toThrow(/notes .*--force load.*--touch load/);
    await run({ touch: 'load' });
    await run();
    expect(read('table')).toBe('a');
    await run({ force: 'load' });
    expect(read('table')).toBe('a\na');
  });
});

describe('a file that changes under a command that is not watched', () => {
  test("is a person's if its text was written anew", async () => {
    const wait = 'cp rates.csv "$OUT"; touch .at/read; until [ -e .at/go ]; do sleep 0.01; done';
    const { run, builds, write, read } = graphIn(`  a: { trace: false, inputs: other, run: '${wait}', publish: out }`, {
      'rates.csv': '1',
      other: '',
      '.at/.keep': '',
    });
    const running = run();
    await until(() => read('.at/read') !== undefined, 10);
    write('rates.csv', '22');
    write('.at/go', '');
    await running;
    expect([await builds(), read('out/rates.csv'), await builds()]).toEqual([[1], '22', [0]]);
  });

  test.each([
    ['tee -a old', [0, 0]],
    ['cat >old', [0, 0]],
    ['tr 0-9 "\\0" | tee old', [0, 0]],
    ['tee old', [1, 0]],
  ])("is the step's with `%s`, if need be once that has happened twice", async (command, counts) => {
    const step = `  a: { trace: false, inputs: other, run: 'echo >"$OUT/x"; date +%N | ${command}' }`;
    const { builds } = graphIn(step, { old: 'text', other: '' });
    expect([await builds(), await builds(), await builds()].flat()).toEqual([1, ...counts]);
  });

  test('is made again when it is gone, though an attempt that failed had written it already', async () => {
    const step = '  a: { trace: false, inputs: other, run: echo 1 | tee made "$OUT/x"; test ! -e .at/broken }';
    const { builds, remove, read } = graphIn(step, { other: '', '.at/broken': '' });
    await expect(builds()).rejects.toThrow('status 1');
    remove('.at');
    await builds();
    remove('made');
    expect([await builds(), read('made')]).toEqual([[1], '1']);
  });

  test('is made again when it is gone, though it was last written with the same bytes', async () => {
    const { builds, remove, read } = graphIn('  a: { trace: false, inputs: other, run: echo 1 | tee made "$OUT/x" }', {
      other: '',
    });
    await builds();
    await builds({ force: ['a'] });
    remove('made');
    expect([await builds(), read('made')]).toEqual([[1], '1']);
  });
});
