import { parseYaml, type Entry } from '../../core/base/yaml-document';

const valueOf = (entry: Entry): unknown =>
  entry.hasKeys ? Object.fromEntries(entry.entries().map((child) => [child.key, valueOf(child)])) : entry.text();
const read = (text: string) => valueOf(parseYaml(text, 'a.yaml'));
const lines = (count: number, line: (at: number) => string) =>
  Array.from({ length: count }, (_, at) => line(at)).join('\n');

test('own keys win over merged ones, and an earlier merged map over a later', () => {
  expect(read('a: &a { x: 1, y: 1 }\nb: &b { y: 2, z: 2 }\nc: { x: 3, <<: [*a, *b] }')).toMatchObject({
    c: { x: '3', y: '1', z: '2' },
  });
});

test('an alias names the last anchor before it', () => {
  expect(read('a: &x 1\nb: *x\nc: &x 2\nd: *x')).toEqual({ a: '1', b: '1', c: '2', d: '2' });
});

test('thousands of steps may share an anchor', () => {
  const text = `x: &x { ${lines(20, (at) => `  k${at}: v,`)} }\n${lines(3000, (at) => `s${at}: { <<: *x }`)}`;
  expect(read(text)).toMatchObject({ s2999: { k19: 'v' } });
});

test.each([
  ['a merge of itself', 'a: &a {<<: *a}', /a\.yaml, line 1: \*a stands inside its own anchor/],
  ['a list in itself', 'z: 1\na: &a\n  b: [*a]', /line 3: \*a stands inside its own anchor/],
  ['an alias of nothing', 'a: *.csv', /line 1: \*\.csv names no anchor.*quotes/],
  [
    'a bomb of merges',
    `a0: &a0 {x: 1}\n${lines(30, (n) => `a${n + 1}: &a${n + 1} {<<: {<<: *a${n}}, y: *a${n}}`)}`,
    /line 1\d: The aliases/,
  ],
  [
    'a bomb of lists',
    `a0: &a0 [x]\n${lines(30, (n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]`)}`,
    /line \d+: The aliases/,
  ],
  [
    'a long chain',
    `a0: &a0 {x: 1}\n${lines(5000, (n) => `a${n + 1}: &a${n + 1} {<<: *a${n}}`)}`,
    /line \d+: The aliases/,
  ],
  ['a long text, many times', `a: &a ${'x'.repeat(1e6)}\n${lines(200, (n) => `b${n}: *a`)}`, /line \d+: The aliases/],
  ['deep nesting', `a: ${'['.repeat(20_000)}${']'.repeat(20_000)}`, /a\.yaml.*not valid YAML/],
])('%s is refused', (_, text, message) => {
  expect(() => read(text)).toThrow(message);
});
