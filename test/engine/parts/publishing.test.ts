import { chmodSync, existsSync, mkdirSync, statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { graphIn } from '../../support/graphs';
import { until } from '../../support/training';

const COPY = '  a: { inputs: in, run: cp in/* "$OUT", publish: out }';

test("a folder keeps its permissions and its hidden files, and is refused if it has another's file", async () => {
  const { run, write, remove, path, files } = graphIn(COPY, { 'in/one': '1', 'out/.gitkeep': '' });
  await run();
  chmodSync(path('out'), 0o750);
  remove('in/one');
  write('in/two', '2');
  expect((await run()).warnings).toEqual([expect.stringMatching(/removed 1 file .*one/)]);
  expect([statSync(path('out')).mode & 0o777, files()]).toEqual([0o750, { '.gitkeep': '', two: '2' }]);
  write('out/mine', '!');
  await expect(run()).rejects.toThrow("didn't put mine");
  expect(files()).toEqual({ '.gitkeep': '', two: '2', mine: '!' });
});

test("a checkout's hidden folders stay as they are, even empty ones", async () => {
  const { run, path } = graphIn(COPY, { 'in/one': '1' });
  mkdirSync(path('out/.git/refs'), { recursive: true, mode: 0o700 });
  await run();
  expect(statSync(path('out/.git/refs')).mode & 0o777).toBe(0o700);
});

test('a run of some dates takes no other out of the folder, though the cache has lost it', async () => {
  const graph = `dates: { every: day, from: 2026-01-01, to: 2026-01-02 }
steps:\n  a: { for-each: dates, run: echo $DATE >"$OUT/x", publish: out }`;
  const { run, remove, files } = graphIn(graph);
  await run();
  remove('.crosswind/results');
  await expect(run({ dates: '2026-01-02..2026-01-02' })).rejects.toThrow('2026-01-01 was not built');
  expect(Object.keys(files())).toHaveLength(2);
});

test('a published file that was changed or deleted is put back from the cache', async () => {
  const { run, write, remove, builds, files } = graphIn(COPY, { 'in/one': '1', 'in/two': '2' });
  await run();
  write('out/one', '7');
  remove('out/two');
  expect([await builds(), files()]).toEqual([[0], { one: '1', two: '2' }]);
});

test('a dry run tells that an undone change is still published, though all is cached', async () => {
  const { run, write, status } = graphIn(COPY);
  for (const text of ['right', 'wrong']) {
    write('in/one', text);
    await run();
  }
  expect((await status())[0]).toMatchObject({ state: 'cached', isBehind: false });
  write('in/one', 'right');
  expect((await status())[0]).toMatchObject({
    state: 'cached',
    isBehind: true,
    warnings: ['a would publish out again.'],
  });
});

test('an older run that ends last does not publish over a newer one', async () => {
  const { run, write, path, files } = graphIn(
    `  get: { run: cp price "$OUT", inputs: price }
  site:
    needs: get
    effect: false
    run: cp "$IN/get/price" "$OUT"; if grep -q old "$OUT/price"; then touch begun; until ls go; do sleep 0.05; done; fi
    publish: out`,
    { price: 'old' },
  );
  const older = run();
  await until(() => existsSync(path('begun')));
  write('price', 'new');
  await run();
  write('go', '');
  await older;
  expect(files()).toEqual({ price: 'new' });
});

test('two runs never apply one effect at once, and the later one stands', async () => {
  const load = 'mkdir .busy; cp "$IN/get/price" table; sleep 0.2; rmdir .busy';
  const graph = `  get: { run: cp price "$OUT" }\n  load: { needs: get, run: ${load} }`;
  const { run, write, read } = graphIn(graph);
  const runs = [];
  for (const price of ['1', '2', '3']) {
    write('price', price);
    runs.push(run());
    await sleep(100);
  }
  await Promise.all(runs);
  expect(read('table')).toBe('3');
});

test("a dry run and a run say which parts they remove, and each label's own folder leaves its siblings alone", async () => {
  const graph = '  a: { for-each: in/*, run: cp "$ITEM" "$OUT/x", publish: "out/id={label}" }';
  const { run, status, remove, files } = graphIn(graph, { 'in/a': '1', 'in/b': '2', 'out/README': 'mine' });
  await run();
  remove('in/a');
  expect((await status())[0].warnings).toEqual([expect.stringContaining('would remove 1 part')]);
  expect((await run()).warnings).toEqual([expect.stringContaining('removed 1 part')]);
  expect(files()).toEqual({ README: 'mine', 'id=b/x': '2' });
});

test('the folder of an item that has gone is taken away, whichever parameters the next run has', async () => {
  const step = '  a: { for-each: in/*, run: echo $PARAM_REGION >"$OUT/x", publish: "out/{label}" }';
  const { run, remove, files } = graphIn(`params: { region: eu }\nsteps:\n${step}`, { 'in/a': '', 'in/b': '' });
  await run({ params: { region: 'us' } });
  remove('in/b');
  await run();
  expect(files()).toEqual({ 'a/x': 'eu' });
});

test("each value of a parameter has its own folder, and one that isn't a plain name is refused", async () => {
  const graph = 'params: { region: eu }\nsteps:\n  a: { run: echo $PARAM_REGION >"$OUT/x", publish: "out/{region}" }';
  const { run, files } = graphIn(graph);
  await run();
  await run({ params: { region: 'us' } });
  expect(files()).toEqual({ 'eu/x': 'eu', 'us/x': 'us' });
  await expect(run({ params: { region: '../up' } })).rejects.toMatchObject({ name: 'InputError' });
});

describe.each(['out', 'out/{label}'])('with `if`, and publish: %s,', (place) => {
  const graph = `  a: { for-each: in/*, if: grep -q ok "$ITEM", run: cp "$ITEM" "$OUT/x", publish: '${place}' }`;

  test('a part that is skipped goes, and comes back', async () => {
    const { run, write, files } = graphIn(graph, { 'in/p': 'ok', 'in/q': 'ok' });
    await run();
    write('in/q', 'bad');
    expect([(await run()).warnings, files()]).toEqual([[expect.stringContaining('removed 1 part')], { 'p/x': 'ok' }]);
    expect((await run()).warnings).toEqual([]);
    write('in/q', 'ok');
    await run();
    expect(files()).toEqual({ 'p/x': 'ok', 'q/x': 'ok' });
  });

  test('a step that is skipped altogether removes nothing, and says so', async () => {
    const { run, write, files } = graphIn(graph, { 'in/p': 'bad' });
    expect((await run()).warnings).toEqual([]);
    write('in/p', 'ok');
    await run();
    write('in/p', 'bad');
    expect([(await run()).warnings, files()]).toEqual([[expect.stringContaining('still holds')], { 'p/x': 'ok' }]);
  });
});
