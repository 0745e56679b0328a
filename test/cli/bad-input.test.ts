import { existsSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { hyphenated } from '../../core/base/wording';
import { crosswind } from '../support/cli';
import { scratch } from '../support/folders';
import { describeWithTemporal, startUp, temporal } from '../support/server';
import { flagsOf, processesOf, rewriteFlights, smallData } from '../support/training';

const good = smallData({ to: '2012-01', flights: 600 });
const [withoutColumn, neverLate] = [0, 1].map(() => smallData({ to: '2012-01', flights: 600 }).flights);
const headerFile = join(withoutColumn, readdirSync(withoutColumn)[0]);
writeFileSync(headerFile, readFileSync(headerFile, 'utf8').replace('CRS_DEP_TIME', 'SOMETHING'));
rewriteFlights(
  neverLate,
  () => true,
  () => false,
);

const CASES: [string, Record<string, string>, RegExp][] = [
  ['a path that matches nothing', { weather: join(good.weather, '*.zip') }, /\*\.zip.*weather|weather.*\*\.zip/],
  [
    'a flights file without a needed column',
    { flights: withoutColumn },
    /airOT201201\.csv.*(CRS_?DEP_?TIME|scheduled departure)/i,
  ],
  ['an unknown term', { formula: 'ArrDel15 ~ Carier' }, /Carier[^]*Carrier/],
  ['an empty test period', { test: '2013' }, /2013[^]*2012-01-01\.\.2012-01-31/],
  ['an empty training period', { test: '2012' }, /train/],
  ['an outcome with one class', { flights: neverLate }, /on time/],
];

describeWithTemporal()('bad input', () => {
  const leftovers = (workspace: string) =>
    ['models', 'scratch'].flatMap((name) =>
      existsSync(join(workspace, name)) ? readdirSync(join(workspace, name)) : [],
    );

  test('ends an embedded run with status 2 and leaves nothing behind', async () => {
    const workspace = scratch();
    const run = (options: Record<string, string>) =>
      crosswind(['train', ...flagsOf({ ...good, workspace, ...options })]);
    expect(await run(CASES[0][1])).toMatchObject({ status: 2, error: expect.stringMatching(CASES[0][2]) });
    expect(await run(CASES[1][1])).toMatchObject({ status: 2, error: expect.stringMatching(CASES[1][2]) });
    expect(processesOf(workspace)).toEqual([]);
    expect(leftovers(workspace)).toEqual([]);
  });

  describe('against up', () => {
    const workspace = scratch();
    let up: Awaited<ReturnType<typeof startUp>>;
    beforeAll(async () => void (up = await startUp(['--workspace', workspace], { cwd: dirname(workspace) })));
    afterAll(() => up.stop());

    async function failureOfStockCli(input: unknown) {
      const start = flagsOf({ address: up.address, type: 'trainDelayModel', 'task-queue': 'crosswind' });
      const { status, stdout } = await temporal([
        'workflow',
        'execute',
        ...start,
        '-o',
        'json',
        '-i',
        JSON.stringify(input),
      ]);
      expect(status).toBe(1);
      return JSON.parse(stdout).closeEvent.workflowExecutionFailedEventAttributes.failure.message as string;
    }

    test.each(CASES)("%s gets one message from train and from Temporal's command line", async (_, options, message) => {
      const flags = Object.fromEntries(Object.entries(options).map(([name, value]) => [hyphenated(name), value]));
      const { status, stdout } = await crosswind(['train', '--json', ...flagsOf({ ...good, workspace, ...flags })]);
      const { error } = JSON.parse(stdout);
      expect(error).toMatch(message);
      expect(status).toBe(2);
      expect(await failureOfStockCli({ ...good, ...options })).toBe(error);
      expect(leftovers(workspace)).toEqual([]);
    });

    test('an unknown option fails the workflow, and input cannot choose the workspace', async () => {
      expect(await failureOfStockCli({ ...good, maxIteration: 3 })).toMatch(
        /maxIteration\. Did you mean maxIterations\?/,
      );
      expect(await failureOfStockCli({ ...good, workspace: scratch() })).toMatch(/There is no option workspace/);
    });

    test('a second up is refused, in this workspace or on this port', async () => {
      const port = up.address.split(':')[1];
      const here = await crosswind(['up', ...flagsOf({ workspace, port })]);
      expect(here).toMatchObject({
        status: 2,
        error: expect.stringContaining(`runs already in this workspace, on ${up.address}`),
      });
      const elsewhere = await crosswind(['up', '--port', port]);
      expect(elsewhere).toMatchObject({ status: 2, error: expect.stringMatching(/is in use.*--port/) });
    });
  });
});
