import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { Masker, keyOfSecrets, pickSecrets } from '../../../core/engine/commands/secrets';

const streamed = (masker: Masker, chunks: Buffer[]) => {
  const stream = masker.stream();
  return Buffer.concat([...chunks.map((chunk) => stream.write(chunk)), stream.end()]);
};

test('names and globs pick the variables that are set', () => {
  const env = { AWS_KEY: 'a', AWS_ID: 'b', NOT_AWS_KEY: 'c', TOKEN: '', TOKENS: 'd', GONE: undefined };
  expect(Object.entries(pickSecrets(['TOKEN', 'AWS_*', 'GONE'], env)).join(' ')).toBe('AWS_ID,b AWS_KEY,a TOKEN,');
  expect(pickSecrets([], env)).toEqual({});
});

test.each([
  ['postgres://ann:p%40ss@DB.example:5432/sales?sslmode=require&password=x', 'db.example:5432/sales'],
  ['postgresql+psycopg2://ann:p@s#1@db/sales', 'db/sales'],
  ['postgres://db/sales?user=ann@example&password=hunter2', 'db/sales'],
  ['mongodb://a:b@one:1,two:2/sales', 'one:1,two:2/sales'],
  ['jdbc:sqlserver://db:1433;password=hunter2', 'db:1433'],
  ['sqlite:///data/a.db', '/data/a.db'],
  ['ann:hunter2', undefined],
])('the key has only the host and path of %s', (DB, key) => expect(keyOfSecrets({ DB }).DB).toBe(key));

test.each([
  ['postgres://ann:p%40ss%20word@db/sales', 'password "p@ss word" failed for ann', 'password "***" failed for ann'],
  ['postgres://ann:hunter2@db/sales', 'postgres://ann:hunter2@db/sales?x', '***?x'],
  ['https://ann:hunter2@host/', `Basic ${btoa('ann:hunter2')}`, 'Basic ***'],
  ['https://host/a?sv=1&sig=abc%2Fdef', 'bad signature abc/def', 'bad signature ***'],
  ["host=db password='two words'", 'two words', '***'],
  ['{\n  "private_key": "line one\\nline two"\n}', 'line one\\nline two }', '*** }'],
  ['BEGIN KEY\r\nabcdefgh\r\nEND KEY\r\n', '> abcdefgh\n', '> ***\n'],
  ['a b/c&é', `${encodeURIComponent('a b/c&é')} ${new URLSearchParams({ q: 'a b/c&é' })}`, '*** q=***'],
  ['a"b\\é', `${JSON.stringify('a"b\\é')} "a\\"b\\\\\\u00e9"`, '"***" "***"'],
  ['123', 'pin 123', 'pin ***'],
  ['', 'nothing to hide', 'nothing to hide'],
])('%j is masked in %j', (SECRET, text, masked) => expect(new Masker({ SECRET }).mask(text)).toBe(masked));

test('secrets that overlap leave nothing of either', () =>
  expect(new Masker({ A: 'abcdef', B: 'defghi' }).mask('<abcdefghi>')).toBe('<***>'));

describe.each(['C', 'C.UTF-8'])('in the locale %s', (LC_ALL) =>
  test.each(['QQ', "Q'Q", 'Q Q$"\\', 'Q\nQ', "Q\t'é\x02Q", 'QéQ'])('bash never shows %j', (SECRET) => {
    const script = 'set -x; : "$SECRET" "a=$SECRET"; x=$SECRET; [[ a == "$x" ]]; printf "%q\n" "$x"; declare -p x';
    const { stdout, stderr } = spawnSync('/bin/bash', ['-c', script], { env: { LC_ALL, SECRET }, stdio: ['ignore'] });
    expect(String(stderr)).toContain('Q');
    expect(String(streamed(new Masker({ SECRET }), [stderr, stdout]))).not.toContain('Q');
  }),
);

test('however output is cut into chunks, it is masked as the whole would be', () => {
  const text = (minLength: number, maxLength: number) =>
    fc.string({ unit: fc.constantFrom('a', 'b', 'é', '\n'), minLength, maxLength, size: 'max' });
  const property = fc.property(
    text(2, 6),
    text(2, 6),
    text(0, 40),
    fc.integer({ min: 1, max: 9 }),
    (A, B, around, size) => {
      const masker = new Masker({ A, B });
      const whole = Buffer.from(around + A + around + B);
      const chunks = Array.from({ length: Math.ceil(whole.length / size) }, (_, at) =>
        whole.subarray(at * size, (at + 1) * size),
      );
      const masked = String(streamed(masker, chunks));
      expect(masked).toBe(masker.mask(String(whole)));
      for (const secret of [A, B]) if (secret.trim()) expect(masked).not.toContain(secret);
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

test('other output passes at once, byte for byte', () => {
  const stream = new Masker({ SECRET: 'hunter2' }).stream();
  expect([...stream.write(Buffer.of(0xff, 0, 0xc3))]).toEqual([0xff, 0, 0xc3]);
  expect([stream.write(Buffer.from('a hunt')), stream.end()].map(String)).toEqual(['a ', 'hunt']);
});

test("a webhook's path is masked without its host too", () => {
  const masker = new Masker({ HOOK: 'https://hooks.example/services/T01/B02/s3cr3tT0ken' });
  expect(masker.mask('POST /services/T01/B02/s3cr3tT0ken HTTP/1.1')).toBe('POST *** HTTP/1.1');
});
