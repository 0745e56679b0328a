import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from '@temporalio/worker';
import { builtFile } from '../../core/base/paths';
import { installRuntime } from '../../workers/runtime';
import * as workflows from '../../workflows';
import { ENGINE, SEARCH_ATTRIBUTES } from '../../workflows/names';
import { startServer } from '../support/server';
import { recordHistories, recordHostHistories } from './record-histories';
import { bundleOf, FAST_SERVER } from './rig';

const [OURS, HOSTS] = [join(__dirname, 'histories'), join(__dirname, 'histories-host')];
const RECORD = 'Record them again, with CROSSWIND_RECORD=engine npx jest test/runner/replay';

beforeAll(async () => {
  installRuntime();
  const set = process.env.CROSSWIND_RECORD;
  if (!set) return;
  const attributes = Object.values(SEARCH_ATTRIBUTES).flatMap((name) => ['--search-attribute', `${name}=Keyword`]);
  const server = await startServer([...FAST_SERVER, ...attributes]);
  await (
    set === 'host' ? recordHostHistories(server, HOSTS, await bundleOf('workflows')) : recordHistories(server, OURS)
  ).finally(server.stop);
}, 600_000);

const recordedIn = (folder: string, alter = (text: string) => text) =>
  readdirSync(folder).map((file) => {
    const lines = alter(readFileSync(join(folder, file), 'utf8')).trimEnd();
    const events = lines.split('\n').map((line) => JSON.parse(line));
    const { workflowId, workflowType } = events[0].workflowExecutionStartedEventAttributes;
    return { file, type: workflowType.name as string, workflowId, history: { events } };
  });

/** The files that don't replay, each with its error. */
async function faultsOf(histories: ReturnType<typeof recordedIn>, codePath = builtFile('workflow-bundle.js')) {
  const errors: (Error | undefined)[] = [];
  for await (const { error } of Worker.runReplayHistories({ workflowBundle: { codePath } }, histories))
    errors.push(error);
  expect(errors).toHaveLength(histories.length);
  return errors.flatMap((error, at) => (error ? `${histories[at].file}: ${error.message}` : [])).join('\n');
}

test("today's histories replay, so the engine may keep its version", async () => {
  const faults = await faultsOf(recordedIn(OURS));
  expect(faults && `Raise ENGINE.version in workflows/names.ts. ${RECORD}\n${faults}`).toBe('');
});

test('they are of this version, and of every workflow', () => {
  const histories = recordedIn(OURS);
  const versions = histories.map(({ history }) => {
    const memos = history.events.map((event) => event.workflowPropertiesModifiedEventAttributes?.upsertedMemo.fields);
    return atob(memos.find(Boolean)[ENGINE.memo].data);
  });
  expect(versions.every((version) => version === String(ENGINE.version)) || RECORD).toBe(true);
  const types = Object.keys(workflows).filter((name) => !['defineGraph', 'delayGraph', 'sliceGraph'].includes(name));
  expect(new Set(histories.map(({ type }) => type))).toEqual(new Set(types));
});

test('a history that the workflows would not have made does not replay', async () => {
  const altered = recordedIn(OURS, (text) => text.replaceAll('"name":"split"', '"name":"shuffle"'));
  expect(await faultsOf(altered.filter(({ file }) => file === 'model-session.jsonl'))).toMatch(/nondeterminism/i);
});

// Nothing starts a host's workflow again. If this fails, undo the change to workflows/run-graph.ts.
test("a host's own workflow around runGraph replays in every version", async () => {
  expect(await faultsOf(recordedIn(HOSTS), await bundleOf('workflows'))).toBe('');
});
