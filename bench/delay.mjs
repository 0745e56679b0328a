// Times each command of the delay pipeline, and each route of `serve`, once.
import { join } from 'node:path';
import { crosswind, inputsOf, train } from './contenders.mjs';
import { withService } from './serve.mjs';

const FLIGHT = { carrier: 'AA', from: 'DFW', to: 'ORD', at: '2012-03-05T13:15' };
const ONWARD = { carrier: 'AA', from: 'ORD', to: 'ATL', at: '2012-03-05T18:30' };
const ROUTE = { from: 'DFW', to: 'ORD', at: '2012-03-05' };
const REQUESTS = 21;

const flagsOf = (question) => Object.entries(question).flatMap(([name, value]) => [`--${name}`, value]);

/** @param month A data folder whose flights the workspace has never read. */
export const score = (workspace, month, file = 'scores.csv') =>
  crosswind(month, workspace, 'score', '--model', 'delay', ...inputsOf(month), '--out', join(workspace, file));

export const predict = (workspace, ...flags) =>
  crosswind(join(workspace, 'models'), workspace, 'predict', ...flagsOf(FLIGHT), ...flags);

/** The median seconds of each route, one request at a time. */
async function routes(base) {
  const bodies = {
    'POST /v1/predict': FLIGHT,
    'POST /v1/predict of 1,000 flights': Array(1000).fill(FLIGHT),
    'POST /v1/predict of a route': ROUTE,
    'POST /v1/connection': { first: FLIGHT, second: ONWARD },
    'GET /v1/models/delay/choices': undefined,
  };
  const times = {};
  for (const [what, body] of Object.entries(bodies)) {
    const [method, path] = what.split(' ');
    const all = [];
    while (all.length < REQUESTS) {
      const started = performance.now();
      const response = await fetch(base + path, { method, body: JSON.stringify(body) });
      const text = await response.text();
      if (!response.ok) throw new Error(`${what} failed: ${text}`);
      all.push((performance.now() - started) / 1000);
    }
    times[what] = all.sort((a, b) => a - b)[REQUESTS >> 1];
  }
  return times;
}

/**
 * The seconds of each command.
 * @param data Months up to 2012-02, to which `addMonth` adds the next.
 * @param month A data folder of that month alone.
 */
export async function everyDelayCommand({ data, month, addMonth }, newFolder) {
  const [workspace, times] = [newFolder(), {}];
  const note = (what, seconds) => console.error(`${what}: ${(times[what] = seconds).toPrecision(3)} s`);
  const time = async (what, run) => note(what, (await run).seconds);
  const command = (...args) => crosswind(month, workspace, ...args);
  const training = (folder, recipe) => train(data, folder, '--recipe', recipe, '--test', 'last:1m');

  await time('train', training(workspace, 'forecast'));
  await time('train, with nothing changed', training(workspace, 'forecast'));
  await time('score a new month as CSV', score(workspace, month));
  await time('score it again as Parquet', score(workspace, month, 'scores.parquet'));
  await time('predict', predict(workspace));
  await time("predict with that month's weather", predict(workspace, ...inputsOf(month).slice(2)));
  await time('predict a route', command('predict', ...flagsOf(ROUTE)));
  await time(
    'connection',
    command('connection', '--first', JSON.stringify(FLIGHT), '--second', JSON.stringify(ONWARD)),
  );
  await time("inspect a month's flights", command('inspect', join(month, 'flights')));
  await time("inspect a month's weather", command('inspect', join(month, 'weather')));
  await time('inspect the model', command('inspect', 'delay'));
  for (const format of ['sql', 'onnx']) {
    await time(
      `export as ${format}`,
      command('export', '--model', 'delay', '--out', join(workspace, `model.${format}`)),
    );
  }
  const started = performance.now();
  await withService(workspace, [], async (base) => {
    note('serve, until it listens', (performance.now() - started) / 1000);
    for (const route of Object.entries(await routes(base))) note(...route);
  });
  addMonth();
  await time('train, with one new month', training(workspace, 'forecast'));
  await time('models list', command('models', 'list'));
  await time('models show', command('models', 'show'));
  await time('models compare', command('models', 'compare', 'delay@1', 'delay@2'));
  await time('gc', command('gc'));
  await time('backtest of 4 folds, after that', crosswind(data, workspace, 'backtest', ...inputsOf(data)));
  const live = newFolder();
  await time('train --recipe live', training(live, 'live'));
  await time('score a new month with live', score(live, month));
  return times;
}
