import { graphIn } from '../../support/graphs';

test('a matrix has a part for each combination, with its values as they were typed', async () => {
  const step = (values: string) =>
    `  fit: { matrix: { model: [a, b], c: [${values}] }, run: echo $MATRIX_MODEL $MATRIX_C >"$OUT/x", publish: out }`;
  const { run, edit, builds, files } = graphIn(step('1.10'));
  await run();
  expect(files()).toEqual({ 'model=a,c=1.10/x': 'a 1.10', 'model=b,c=1.10/x': 'b 1.10' });
  edit(step('1.10, 010'));
  expect(await builds()).toEqual([2]);
});

test("a folder's files, or those that a label names, make one part", async () => {
  const { run, write, builds, files } = graphIn(
    `  pair: { for-each: samples/*/, inputs: ['notes/{label}.txt'], run: cat "$ITEM"/* notes/$LABEL.txt >"$OUT/x", publish: out }`,
    { 'samples/a/1': 'A', 'samples/a/2': 'B', 'samples/b/1': 'C', 'notes/a.txt': '!', 'notes/b.txt': '?' },
  );
  await run();
  write('samples/b/2', 'D');
  expect([await builds(), files()]).toEqual([[1], { 'a/x': 'AB!', 'b/x': 'CD?' }]);
});

test('a step fans out over the files that an earlier one made', async () => {
  const { run, write, builds, files } = graphIn(
    `  list: { run: 'for name in $(cat names); do echo $name >"$OUT/$name"; done' }
  each: { for-each: { step: list, files: '*' }, run: tr a-z A-Z <"$ITEM" >"$OUT/x", publish: out }`,
    { names: 'a b' },
  );
  await run();
  write('names', 'b c');
  expect([await builds(), files()]).toEqual([[1, 1], { 'b/x': 'B', 'c/x': 'C' }]);
});

test('a part starts when the parts that it needs are done, whatever their siblings do', async () => {
  const { run } = graphIn(
    `  first: { for-each: in/*, run: '[ $LABEL = fast ] || until ls .go; do sleep 0.05; done; echo >"$OUT/x"', effect: false }
  second: { for-each: first, run: touch .go }`,
    { 'in/fast': '', 'in/slow': '' },
  );
  expect((await run()).steps.map(({ parts }) => parts)).toEqual([2, 2]);
});

test('with `on-failure: continue`, a part that fails stops only what needs it', async () => {
  const { run, files } = graphIn(
    `  first: { for-each: in/*, run: grep ok "$ITEM" >"$OUT/x", on-failure: continue }
  second: { for-each: first, run: cp "$ITEM/x" "$OUT", publish: 'out/{label}' }
  all: { needs: first, run: ls "$IN" >"$OUT/x" }`,
    { 'in/a': 'ok', 'in/b': 'bad' },
  );
  expect((await run()).steps.map(({ state }) => state)).toEqual(['failed', undefined, 'skipped']);
  expect(files()).toEqual({ 'a/x': 'ok' });
});

describe('`if`', () => {
  const graph = (condition: string) => `  score: { run: cp score "$OUT" }
  ship: { needs: score, if: '${condition}', run: echo shipped >>log }
  tell: { needs: ship, run: echo told >>log }`;

  test('skips a part and what needs it, until it says yes', async () => {
    const { run, write, read } = graphIn(graph('[ "$(cat "$IN/score/score")" -gt 5 ]'), { score: '3' });
    expect((await run()).steps.map(({ state }) => state)).toEqual([undefined, 'skipped', 'skipped']);
    expect(read('log')).toBeUndefined();
    write('score', '7');
    await run();
    expect(read('log')).toBe('shipped\ntold');
  });

  test.each(['cat missing', 'exit 2'])('fails the part with %s', (condition) =>
    expect(graphIn(graph(condition), { score: '3' }).run()).rejects.toThrow('ship failed'),
  );
});

describe('resources', () => {
  /** Each part waits until so many have begun, or gives up. */
  const meeting = (count: number, keys: string) => `  a:
    matrix: { n: [1, 2, 3, 4] }
    effect: false
    ${keys}
    run: touch .at/$LABEL; for try in $(seq 600); do [ $(ls .at | wc -l) -lt ${count} ] || break; sleep 0.05; done; echo $CPUS $(ls .at | wc -l) >"$OUT/x"
    publish: out`;

  test('parts that need little of a core run side by side', async () => {
    const { run, files } = graphIn(meeting(4, 'cpus: 0.25'), { '.at/.keep': '' });
    await run({ cpus: 1 });
    expect(Object.values(files())).toEqual(Array(4).fill('0.25 4'));
  });

  test.each(['parallel: 1', 'cpus: 2', 'memory: 600MB'])('with %s they take turns', async (key) => {
    const { builds } = graphIn(`  a: { matrix: { n: [1, 2, 3] }, ${key}, run: mkdir .busy; sleep 0.1; rmdir .busy }`);
    expect(await builds()).toEqual([3]);
  });

  test('more memory than the worker has is an error', () =>
    expect(graphIn('  a: { memory: 2TB, run: echo }').run()).rejects.toThrow(/a needs .* of memory, and this worker/));
});

describe('approval', () => {
  const GRAPH = `  fit: { run: cp model "$OUT" }
  ship: { needs: fit, approve: true, run: sh ship.sh "$IN/fit/model" }`;
  const FILES = { model: 'one', 'ship.sh': 'cp "$1" live' };
  const yes = { answer: () => ({ isApproved: true }) };

  test('is of the bytes that a part may read, its script too, and the same bytes never ask twice', async () => {
    const { run, write, read } = graphIn(GRAPH, FILES);
    expect([(await run()).requests.length, read('live')]).toEqual([1, undefined]);
    await run(yes);
    write('model', 'two');
    expect((await run(yes)).requests[0].changes).toEqual(['$IN/fit/model changed']);
    write('model', 'one');
    expect([(await run()).requests, read('live')]).toEqual([[], 'one']);
    write('ship.sh', 'echo other >live');
    expect([(await run()).requests[0].changes, read('live')]).toEqual([['ship.sh changed'], 'one']);
  });

  test('does not cover a new file, where the part is not watched', async () => {
    const graph = '  ship: { approve: true, trace: false, cache: false, run: cat changes/* >live }';
    const { run, write, read } = graphIn(graph, { 'changes/1': 'a' });
    await run(yes);
    expect((await run()).requests).toEqual([]);
    write('changes/2', 'b');
    expect([(await run()).requests[0].changes[0], read('live')]).toEqual(['changes/2 is new', 'a']);
  });

  test('is not got round by --touch', () =>
    expect(graphIn(GRAPH, FILES).run({ touch: 'ship' })).rejects.toThrow('nobody has approved'));

  test('does not cover a script that is edited while the person decides', async () => {
    const { run, write, read } = graphIn(GRAPH, FILES);
    const answers = [true, false];
    const answer = () => (write('ship.sh', 'echo other >live'), { isApproved: answers.shift(), by: 'the owner' });
    await expect(run({ answer })).rejects.toThrow('rejected by the owner');
    expect(read('live')).toBeUndefined();
  });
});

describe('dates', () => {
  const GRAPH = `dates: { every: day, from: 2026-01-01, to: 2026-01-04 }
steps:
  clean: { for-each: dates, inputs: ['in/{date}'], run: 'grep -v bad "in/$DATE" >"$OUT/x"' }
  rolling: { for-each: dates, needs: [{ step: clean, window: 2 }], run: cat "$IN"/clean/*/x | xargs >"$OUT/x", publish: 'out/{date}' }`;
  const days = (...values: string[]) => Object.fromEntries(values.map((text, at) => [`in/2026-01-0${at + 1}`, text]));

  test('a late file, a correction and a bad file touch only the dates whose windows hold them', async () => {
    const { run, write, builds, states, files } = graphIn(GRAPH, days('a', 'b', 'c'));
    expect((await run()).warnings).toContainEqual(expect.stringContaining('clean is waiting for 2026-01-04'));
    expect((await states()).rolling).toBe('cached cached cached waiting');
    write('in/2026-01-04', 'd');
    expect(await builds()).toEqual([1, 1]);
    write('in/2026-01-02', 'B');
    expect([await builds(), Object.values(files())]).toEqual([
      [1, 2],
      ['a', 'a B', 'B c', 'c d'],
    ]);
    write('in/2026-01-01', 'bad');
    write('in/2026-01-04', 'D');
    expect((await run()).steps[0].state).toBe('failed');
    expect([(await states()).clean, Object.values(files()).at(-1)]).toEqual(['failed cached cached cached', 'c D']);
  });

  test('a step without dates is not said to wait for one date while others would be built', async () => {
    const { states } = graphIn(`${GRAPH}\n  all: { needs: clean, run: echo }`, days('a'));
    expect((await states()).all).toBe('unknown');
  });

  test('a date whose input is archived is kept, and feeds windows', async () => {
    const { run, write, remove, states, files } = graphIn(GRAPH, days('a', 'b', 'c', 'd'));
    await run();
    remove('in/2026-01-01');
    write('in/2026-01-02', 'B');
    await run();
    expect([(await states()).clean, Object.values(files())]).toEqual([
      'kept cached cached cached',
      ['a', 'a B', 'B c', 'c d'],
    ]);
  });

  test('a kept date repeats no effect, and stays when its step gains a parameter', async () => {
    const graph = (word: string) => `params: { region: eu }
dates: { every: day, from: 2026-01-01, to: 2026-01-01 }
steps:
  schema: { run: echo schema >>log }
  clean: { for-each: dates, needs: schema, inputs: ['in/{date}'], run: 'echo ${word} | cat - "in/$DATE" >"$OUT/x"' }
  load: { for-each: dates, needs: clean, run: echo load >>log }`;
    const { run, edit, remove, read, states } = graphIn(graph('eu'), days('a'));
    await run();
    remove('in/2026-01-01');
    await run();
    edit(graph('$PARAM_REGION'));
    await run();
    expect([read('log'), (await states()).clean]).toEqual(['schema\nload', 'kept']);
  });

  test("one parameter's kept dates are not another's", async () => {
    const graph = (folder: string) => `params: { region: eu }
dates: { every: day, from: 2026-01-01, to: 2026-01-01 }
steps:\n  clean: { for-each: dates, inputs: ['${folder}/{date}'], run: echo >"$OUT/x" }`;
    const { run, edit, remove, states } = graphIn(graph('eu'), { 'eu/2026-01-01': '' });
    await run();
    remove('eu/2026-01-01');
    edit(graph('{region}'));
    expect([await states(), await states({ params: { region: 'us' } })]).toEqual([
      { clean: 'kept' },
      { clean: 'waiting' },
    ]);
  });

  test('a range builds only its dates and what they need, and a step may need its own past', async () => {
    const total = `\n  total: { for-each: dates, needs: [clean, total], run: 'find "$IN" -type f -exec cat {} + | xargs >"$OUT/x"', publish: sum }`;
    const { run, builds, files } = graphIn(GRAPH, days('a', 'b', 'c', 'd'));
    await run({ dates: '2026-01-03..2026-01-03' });
    expect(files()).toEqual({ '2026-01-03/x': 'b c' });
    expect(await builds({ force: 'clean:2026-01-02' })).toEqual([3, 3]);
    const own = graphIn(GRAPH + total, days('a', 'b', 'c', 'd'));
    await own.run();
    expect(own.read('sum/2026-01-04/x')!.split(' ').sort()).toEqual(['a', 'b', 'c', 'd']);
  });
});
