// Large files are copied and stored no more often than they must be.
import { readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { graphIn } from '../../support/graphs';

const BIG = 'seq 200000 >"$OUT/big"';
/** A copy is known by its file's time of birth. */
const LOOK =
  'stat -c %w "$IN/big/big" >"$OUT/copy"; ls "$IN/big" | xargs >"$OUT/names"; cksum <"$IN/big/big" >"$OUT/sum"';
const distinct = (files: Record<string, string>, name: string) =>
  new Set(Object.entries(files).flatMap(([path, text]) => (path.endsWith(name) ? text : [])));

test('one copy of a large file serves the parts of several steps, and is gone afterwards', async () => {
  const { run, files, path } = graphIn(`  big: { run: '${BIG}' }
  a: { needs: big, matrix: { n: [1, 2, 3] }, parallel: 1, run: '${LOOK}', publish: out/a }
  b: { needs: [big, a], run: '${LOOK}', publish: out/b }`);
  await run();
  expect([Object.keys(files()).length, distinct(files(), 'copy').size]).toEqual([12, 1]);
  expect(readdirSync(path('.crosswind/scratch'))).toEqual([]);
});

test.each(['echo more >>big', 'rm big', 'mkdir empty', 'printf 9 1<>big', 'ln big twin'])(
  'a part that runs `%s` in its copy harms no other',
  async (harm) => {
    const { run, files } = graphIn(`  big: { run: '${BIG}' }
  a: { needs: big, matrix: { n: [1, 2, 3] }, parallel: 1, run: '${LOOK}; cd "$IN/big"; ${harm}', publish: out }`);
    await run();
    expect([distinct(files(), 'sum').size, [...distinct(files(), 'names')]]).toEqual([1, ['big']]);
  },
);

test('equal bytes are stored once, unless their modes differ or the first copy is damaged', async () => {
  const steps = `  a: { run: '${BIG}; cp "$OUT/big" "$OUT/twin"' }
  b: { needs: a, run: '${BIG}' }
  c: { needs: b, run: '${BIG}; chmod +x "$OUT/big"' }`;
  const { run, edit, read } = graphIn(steps);
  const { outputs } = await run();
  const [a, twin, b, c] = [`${outputs.a}/big`, `${outputs.a}/twin`, `${outputs.b}/big`, `${outputs.c}/big`].map(
    (path) => statSync(path).ino,
  );
  expect([twin, b, c === a]).toEqual([a, a, false]);
  writeFileSync(join(outputs.c, 'big'), '9', { flag: 'r+' });
  edit(`  d: { run: '${BIG}; chmod +x "$OUT/big"', publish: out }`);
  await run();
  expect(read('out/big')).toMatch(/^1\n2\n/);
});
