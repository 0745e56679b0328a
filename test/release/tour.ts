import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { crosswindJson } from '../support/cli';
import { scratch } from '../support/folders';
import { startUp } from '../support/server';
import { until } from '../support/training';
import { INPUTS, INPUT_FLAGS, released } from './fixture';

/** Every option but `download`, as a program spells them. Without that one, the URLs are never asked. */
export const GIVEN_OPTIONS = {
  ...INPUTS,
  name: 'delay',
  test: 'last:10d',
  recipe: 'forecast',
  formula: 'ArrDel15 ~ Carrier + CRSDepTime',
  lead: 3,
  maxIterations: 30,
  ridge: 0.5,
  align: 'utc',
  exchange: 'csv',
  partitions: 1,
  until: 'persistModel',
  dateOrder: 'mdy',
  maxRejected: 0.02,
  promotionTolerance: 1,
  keep: 5,
  maxSize: '1GB',
  airports: 'JFK,ORD',
  btsUrl: 'http://127.0.0.1:1/bts',
  ghcnhUrl: 'http://127.0.0.1:1/ghcnh',
};

/** Each field of a JSON value with its type, such as `steps[].parts: number`. */
export function fieldsOf(value: unknown, path = ''): string[] {
  const type = value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value;
  const inner = Object.entries(typeof value === 'object' ? (value ?? {}) : {}).flatMap(([key, each]) =>
    fieldsOf(each, type === 'array' ? `${path}[]` : `${path}.${key}`),
  );
  return [...new Set([`${path || '.'}: ${type}`, ...inner])];
}

async function trainByWorkflow(address: string, cwd: string) {
  // Input may not loosen what the worker's own pipeline has.
  const settings = join(cwd, 'temporal.yaml');
  const before = readFileSync(settings);
  const loose = { promotion: 'always', 'promotion-tolerance': 1, keep: 5, 'max-size': '1GB' };
  writeFileSync(settings, JSON.stringify({ pipelines: { delay: { ...INPUTS, ...loose } } }));
  const connection = await Connection.connect({ address });
  try {
    // The fixture has too few test flights to replace a champion, and the tour needs one to roll back.
    const args = [{ ...GIVEN_OPTIONS, promotion: 'always' }];
    const start = { taskQueue: 'crosswind', workflowId: 'by-a-program', args };
    return await new Client({ connection }).workflow.execute('trainDelayModel', start);
  } finally {
    writeFileSync(settings, before);
    await connection.close();
  }
}

/** Uses each command that has a result, in one workspace, and gives the results by name. */
export async function tour() {
  const nightly = { ...INPUTS, until: 'prepareWeather', schedule: '30 3 29 2 *' };
  const cwd = scratch({ 'temporal.yaml': JSON.stringify({ pipelines: { delay: INPUTS, nightly } }) });
  const results: Record<string, unknown> = {};
  async function run<Value>(name: string, ...args: string[]) {
    const command = name.split(',')[0].split(' ');
    return (results[name] = await crosswindJson<Value>([...command, ...args], { cwd }));
  }

  const up = await startUp([], { cwd });
  try {
    const { files } = await run<{ files: { binary: string } }>('train', ...INPUT_FLAGS, '--recipe', 'classic');
    // On so few flights it loses to a constant. Once it is the champion, the next run keeps its recipe.
    await crosswindJson(['models', 'promote', 'delay@1'], { cwd });
    await run('train, unchanged', ...INPUT_FLAGS);
    await run('inspect, binary', files.binary);
    results.trainDelayModel = await trainByWorkflow(up.address, cwd);
    await Promise.all([
      run('score', '--model', 'delay@1', ...INPUT_FLAGS, '--out', join(cwd, 'scores.csv')),
      run('export', '--model', 'delay@1', '--out', join(cwd, 'model.sql')),
      ...Object.entries(INPUTS).map(([name, path]) => run(`inspect, ${name}`, path)),
      run('inspect, model', released('classic/model.json')),
      run('models list'),
      run('models show, first', 'delay@1'),
      run('models show, second', 'delay@2'),
      run('models compare', 'delay@1', 'delay@2'),
    ]);
    await run('models rollback', '--reason', 'to try it');
    await run('models promote', 'delay@2', '--reason', 'to try it');
    await Promise.all([run('models history'), run('gc', '--dry-run', '--max-size', '1kB'), run('schedule apply')]);
    await run('schedule pause', 'nightly');
    await run('schedule list, paused');
    // The help doesn't show `--name`.
    await run('schedule resume', '--name', 'nightly');
    await run('schedule trigger');
    await until(async () => (await run<{ lastRun: unknown }[]>('schedule list, after a run'))[0].lastRun);
    await run('schedule delete');
  } finally {
    await up.stop();
  }
  return results;
}
