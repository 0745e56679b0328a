import { crosswind } from '../support/cli';
import { scratch } from '../support/folders';
import { releasedJson, releasedText } from './fixture';
import { usageOf, type Usage } from './help';

test.concurrent.each(Object.entries(releasedJson<Record<string, Usage>>('commands.json')))(
  '`%s` takes its released flags and arguments',
  async (command, pinned) => {
    const { stdout } = await crosswind([...command.split(' ').slice(1), '--help']);
    // An unknown command gets the help of the one above it.
    expect(stdout.match(/^Usage: ([\w -]+\w)/)?.[1]).toBe(command);
    const { flags, least, most } = usageOf(stdout);
    expect(pinned.flags.filter((flag) => !flags.includes(flag))).toEqual([]);
    expect(least).toBeLessThanOrEqual(pinned.least);
    expect(most ?? Infinity).toBeGreaterThanOrEqual(pinned.most ?? Infinity);
  },
);

describe('temporal.yaml', () => {
  const everyKey = releasedText('every-key.yaml');
  // This command reads the file, and needs no server.
  const read = (text: string) => crosswind(['gc', '--dry-run'], { cwd: scratch({ 'temporal.yaml': text }) });

  test('may hold every released key and choice', async () => {
    expect(await read(everyKey)).toMatchObject({ status: 0, stderr: '' });
  });

  test.each(['max-iterations', 'cache-size'])('is checked, so that a lost key such as %s would show', async (key) => {
    const { status, error } = await read(everyKey.replace(`${key}:`, `${key}x:`));
    expect([status, error]).toEqual([2, expect.stringContaining(`${key}x`)]);
  });

  // Under `env`, a key that we don't know is left for Temporal's own command line. Only a near miss shows that we know it.
  const environmentKeys = [...everyKey.split('\npipelines:')[0].matchAll(/^ {4}([\w-]+):/gm)].map(([, key]) => key);
  test.concurrent.each(environmentKeys)('knows %s under env', async (key) => {
    const { status, error } = await read(`env:\n  local:\n    ${key}x: value\n`);
    expect([status, error]).toEqual([2, expect.stringContaining(`Did you mean ${key}?`)]);
  });
});
