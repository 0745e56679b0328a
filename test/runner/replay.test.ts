import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from '@temporalio/worker';
import { builtFile } from '../../core/base/paths';
import { installRuntime } from '../../workers/runtime';
import { SEARCH_ATTRIBUTES } from '../../workflows/names';
import { startServer } from '../support/server';
import { recordHistories } from './record-histories';
import { FAST_SERVER } from './rig';

beforeAll(async () => {
  installRuntime();
  if (!process.env.CROSSWIND_RECORD) return;
  const attributes = Object.values(SEARCH_ATTRIBUTES).flatMap((name) => ['--search-attribute', `${name}=Keyword`]);
  const server = await startServer([...FAST_SERVER, ...attributes]);
  await recordHistories(server, join(__dirname, `histories-${process.env.CROSSWIND_RECORD}`)).finally(server.stop);
}, 600_000);

const recorded = () =>
  readdirSync(__dirname)
    .filter((name) => /^histories(-|$)/.test(name))
    .flatMap((set) => readdirSync(join(__dirname, set)).map((name) => join(set, name)));

/** For each recorded history, the error that it replays with, if any. */
async function replay(alter = (text: string) => text, files = recorded()) {
  const histories = files.map((file) => {
    const lines = alter(readFileSync(join(__dirname, file), 'utf8')).trimEnd();
    const events = lines.split('\n').map((line) => JSON.parse(line));
    return { workflowId: events[0].workflowExecutionStartedEventAttributes.workflowId, history: { events } };
  });
  const outcomes: (string | undefined)[] = [];
  const options = { workflowBundle: { codePath: builtFile('workflow-bundle.js') } };
  for await (const { error } of Worker.runReplayHistories(options, histories)) outcomes.push(error?.message);
  return outcomes;
}

test('every recorded history replays on the built workflows', async () => {
  const files = recorded();
  expect(files).toContain('histories/training.jsonl');
  expect(await replay()).toEqual(files.map(() => undefined));
});

test('a history that the workflows would not have made does not', async () => {
  const [error] = await replay(
    (text) => text.replaceAll('"name":"split"', '"name":"shuffle"'),
    ['histories/model-session.jsonl'],
  );
  expect(error).toMatch(/nondeterminism/i);
});
