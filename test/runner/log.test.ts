import { type LogSettings, logWriter } from '../../workers/log';

function linesOf(settings: LogSettings, ...entries: Parameters<ReturnType<typeof logWriter>>[]) {
  const lines: string[] = [];
  const write = logWriter(settings, (line) => lines.push(line));
  for (const entry of entries) write(...entry);
  return lines;
}

test('leaves out what is below its level', () => {
  const entries = (['debug', 'info', 'warn', 'error'] as const).map(
    (level) => [level, level] as [typeof level, string],
  );
  const levels = (settings: LogSettings) => linesOf(settings, ...entries).map((line) => line.split(' ')[1]);
  expect(levels({})).toEqual(['INFO', 'WARN', 'ERROR']);
  expect(levels({ logLevel: 'error' })).toEqual(['ERROR']);
});

test("keeps users' text on one line, and out of the terminal's controls", () => {
  const [line] = linesOf({}, ['info', 'a\nb', { id: 'x-1', outcome: 'c\n\u001b[2J\u009b"d"', none: undefined }]);
  expect(line.replace(/^\S+ /, '')).toBe('INFO a\\u000ab id=x-1 outcome="c\\n\\u001b[2J\\u009b\\"d\\""\n');
});

test('writes JSON whatever a step logs, and no field displaces its own', () => {
  const loop: Record<string, unknown> = {};
  loop.self = loop;
  const fields = { level: 'mine', error: new Error('No.'), big: 7n, loop, text: '\u009b' };
  const [line] = linesOf({ logFormat: 'json' }, ['warn', 'Hm', fields]);
  expect(JSON.parse(line)).toEqual({
    time: expect.stringMatching(/Z$/),
    level: 'warn',
    message: 'Hm',
    error: 'No.',
    big: '7',
    loop: '[circular]',
    text: '\u009b',
  });
});
