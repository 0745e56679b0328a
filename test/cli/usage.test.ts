import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { crosswind } from '../support/cli';
import { ROOT, scratch } from '../support/folders';
import { flagsOf, smallData } from '../support/training';
import { sparePort } from '../support/ports';

const data = flagsOf(smallData({ to: '2012-01', flights: 100 }));

test('--version is the package’s', async () => {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(await crosswind(['--version'])).toMatchObject({ status: 0, stdout: `${version}\n` });
});

test('help names every command, and a command’s help its options', async () => {
  const { status, stdout } = await crosswind(['--help']);
  expect(status).toBe(0);
  for (const name of 'demo train up worker schedule models score export inspect download gc'.split(' ')) {
    expect(stdout).toMatch(new RegExp(`^  ${name} `, 'm'));
  }
  expect((await crosswind(['help', 'train'])).stdout).toMatch(/--max-iterations <n>[^]*--workspace/);
});

test.each([
  [[], /Name a command/],
  [['trian'], /Unknown command 'trian'\. Did you mean train\?/],
  [['schedule'], /Name a command\. See `crosswind schedule --help`/],
  [['train', '--flight', 'x'], /Unknown option '--flight'\. Did you mean --flights\?/],
  [['train', '--test'], /argument missing/],
  [['train', '--flights', 'a.csv', 'b.csv'], /Too many arguments.*Put quotes around a glob/],
  [['train', '--flights', 'a', '--flights', 'b', '--lead', 'x'], /warning: Only the last --flights counts/],
  [['train', '--config', 'a\u001b[2J.yaml'], /a\uFFFD\[2J\.yaml: There is no such file/],
  [['train'], /No flights are named\. Give --flights PATH/],
  [['train', ...data, '--test', '2012-13'], /--test can't be "2012-13"\. Give a period such as/],
  [['train', ...data, '--until', 'join'], /until can't be "join".*Did you mean joinOrigin\?/],
  [['train', ...data, '--threads', '0'], /--threads can't be "0"/],
  [['train', ...data, '--formula', 'ArrDel15 ~ Carier'], /Carier[^]*Carrier/],
  [['train', ...data, '--config', 'other.yaml'], /other\.yaml: There is no such file/],
  [['schedule', 'apply'], /There is no temporal\.yaml here/],
  [['up', '--port', '70000'], /--port can't be "70000"/],
])('%j is refused with status 2, before anything is written', async (args, message) => {
  const cwd = scratch();
  const { status, stdout, stderr } = await crosswind(args, { cwd });
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toMatch(message);
  expect(existsSync(join(cwd, '.crosswind'))).toBe(false);
});

test.each(['graph: g.yaml\n    retries: 3', 'grpah: g.yaml', 'file: g.yaml'])(
  'the wrong key in %j is not answered with options about flights',
  async (keys) => {
    const cwd = scratch({ 'temporal.yaml': `pipelines:\n  sales:\n    ${keys}\n` });
    const { status, error } = await crosswind(['run'], { cwd });
    expect([status, /The options are graph, /.test(error), /flights/.test(error)]).toEqual([2, true, false]);
  },
);

test('with --json, before or after the command, an error is one JSON value too', async () => {
  for (const args of [
    ['--json', 'train'],
    ['train', '--json'],
  ]) {
    const { stdout, error } = await crosswind(args);
    expect(`error: ${JSON.parse(stdout).error}`).toBe(error);
  }
});

test.each([['train', ...data], ['worker'], ['schedule', 'list']].map((args) => [args[0], args] as const))(
  '%s says that a server is unreachable, and never shows the key',
  async (_, args) => {
    const address = `127.0.0.1:${await sparePort()}`;
    const { status, error, stderr } = await crosswind(args, {
      env: { TEMPORAL_ADDRESS: address, TEMPORAL_API_KEY: 'hush' },
    });
    expect(status).toBe(1);
    expect(error).toContain(`server at ${address} can't be reached`);
    expect(stderr).not.toContain('hush');
  },
);
