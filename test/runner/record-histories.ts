import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import type { WorkflowHandle } from '@temporalio/client';
import { defaultPayloadConverter } from '@temporalio/common';
import type { StepCall } from '../../core/engine/runner/step-call';
import { simulate } from '../../core/flights/simulation/simulate';
import { startTraining } from '../../index';
import type { Graph } from '../../workflows';
import { UPGRADED } from '../../workflows/names';
import { ROOT, scratch } from '../support/folders';
import { temporal, type TestServer } from '../support/server';
import { startWebhook } from '../support/webhook';
import { childrenOf, detailsOf, eventsOf, eventually, resultOf, rigOn, waitingOf } from './rig';

const anonymous = (text: string) =>
  text
    .replaceAll(process.env.CROSSWIND_TEST_SCRATCH!, '/scratch')
    .replaceAll(ROOT, '/crosswind')
    .replaceAll(`@${hostname()}`, '@host');

function scrub(key: string, value: unknown) {
  if (typeof value !== 'string') return value;
  if (key === 'stackTrace') return undefined;
  return key === 'data'
    ? Buffer.from(anonymous(Buffer.from(value, 'base64').toString())).toString('base64')
    : anonymous(value);
}

/** Saves a workflow's history in the folder, with one event a line. */
const saverOf =
  ({ address }: TestServer, folder: string) =>
  async (name: string, { workflowId }: { workflowId: string }) => {
    const { stdout } = await temporal(['workflow', 'show', '--address', address, '-w', workflowId, '-o', 'json']);
    const events: object[] = JSON.parse(stdout, scrub).events;
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, `${name}.jsonl`), events.map((event) => `${JSON.stringify(event)}\n`).join(''));
  };

/** Runs a host's own workflow to each of its ends. */
export async function recordHostHistories(server: TestServer, folder: string, codePath: string) {
  if (existsSync(folder)) throw new Error(`${folder} stands for hosts' workflows, and is never recorded again.`);
  const [{ client }, save, rig] = [server, saverOf(server, folder), rigOn(server)];
  await rig.worker({ host: { codePath } });
  async function record(workflowId: string, options: object, meanwhile?: (handle: WorkflowHandle) => Promise<unknown>) {
    const args = [[{ step: 'a' }], options];
    const handle = await client.workflow.start('announced', { taskQueue: rig.taskQueue, workflowId, args });
    await rig.working(workflowId, 2);
    await meanwhile?.(handle);
    await handle.result().catch(() => undefined);
    await save(workflowId, handle);
  }
  const childOf = async (handle: WorkflowHandle) => {
    const [first] = (await eventsOf(handle)).flatMap(
      (event) => event.startChildWorkflowExecutionInitiatedEventAttributes ?? [],
    );
    return client.workflow.getHandle(first.workflowId!);
  };
  await record('completed', {});
  await record('failed', { failWith: 'input', ms: 1000 });
  await record('cancelled', { hold: 'never' }, (handle) => handle.cancel());
  await record('terminated', { hold: 'never' }, async (handle) => (await childOf(handle)).terminate());
  await record('upgraded', { hold: 'upgraded' }, async (handle) => {
    await (await childOf(handle)).terminate(UPGRADED);
    rig.free('upgraded');
  });
}

/** Runs each kind of the engine's workflows. */
export async function recordHistories(server: TestServer, folder: string) {
  const [{ client }, save] = [server, saverOf(server, folder)];
  const rig = rigOn(server);
  const { taskQueue } = rig;
  const hook = await startWebhook();
  const folderOfGraph = scratch({
    'sales.yaml': 'steps:\n  sum:\n    run: exit 3\n    attempts: 1\n    on-failure: continue\n',
    'ship.yaml': 'steps:\n  ship:\n    run: echo >"$OUT/done"\n    approve: true\n',
  });
  await rig.worker({
    notifyUrl: hook.url,
    folder: dirname(folderOfGraph),
    pipelines: {
      sales: { graph: join(folderOfGraph, 'sales.yaml'), timeout: '1h' },
      ship: { graph: join(folderOfGraph, 'ship.yaml') },
    },
  });

  const data = simulate(scratch(), { from: '2012-01', flights: 600, airports: 3 });
  const training = await startTraining(client, { ...data, formula: 'ArrDel15 ~ CRSDepTime' }, { taskQueue });
  await training.result();
  await save('training', training);
  await save('model-session', (await childrenOf(client, training.handle))[1]);

  const refused = await startTraining(client, { flights: '/nowhere' }, { taskQueue });
  await refused.result().catch(() => undefined);
  await save('failed-training', refused);

  const one: Graph = [{ step: 'a', session: 'data' }];
  const holder = await rig.start('holder', one, { hold: 'never' });
  await rig.working('holder');
  const [waiter, quitter] = [await rig.start('waiter', one), await rig.start('quitter', one)];
  await Promise.all([waiter, quitter].map(waitingOf));
  await eventually(async () => (await detailsOf(waiter)).includes('Waiting'));
  await quitter.cancel();
  await (await childrenOf(client, holder))[0].terminate();
  await Promise.allSettled([holder, waiter, quitter].map(resultOf));
  await save('waiting-session', (await childrenOf(client, waiter))[0]);
  await save('cancelled-session', (await childrenOf(client, quitter))[0]);
  for await (const gate of client.workflow.list({ query: 'WorkflowType = "crosswindGate"' })) await save('gate', gate);

  const graph: Graph = [{ step: 'build' }, { step: 'read', needs: ['build'] }];
  const recovered = await rig.start('recovered', graph, { parts: ['x'], vandal: 'once' });
  await resultOf(recovered);
  await save('recovered-graph', recovered);

  hook.answer = () => 500;
  const unheard = await client.workflow.start('runPipeline', {
    taskQueue,
    workflowId: 'unheard',
    args: [{ name: 'sales' }],
  });
  await unheard.result();
  hook.answer = () => 200;
  const [notices] = await childrenOf(client, unheard);
  await notices.result().finally(hook.close);
  await save('unheard-pipeline', unheard);
  await save('notices', notices);

  const action = { type: 'startWorkflow' as const, workflowType: 'runPipeline', taskQueue, args: [{ name: 'ship' }] };
  const schedule = await client.schedule.create({
    scheduleId: 'ship',
    spec: {},
    action,
    state: { triggerImmediately: true },
  });
  const scheduled = await eventually(async () => (await schedule.describe()).info.recentActions[0]?.action.workflow);
  await client.workflow.getHandle(scheduled.workflowId).result();
  const waiting = client.workflow.getHandle(`${scheduled.workflowId}-approval`);
  await eventually(async () => (await detailsOf(waiting)).includes('Waiting for approval'));
  await waiting.signal('approve');
  await waiting.result();
  await save('scheduled-pipeline', scheduled);
  await save('approved-run', waiting);

  const helper = await rig.worker();
  const helped = await rig.start('helped', [{ step: 'a', matrix: { n: [1, 2, 3] } }], { hold: 'helped' });
  await rig.working('helped', 3);
  rig.free('helped');
  await resultOf(helped);
  await helper.stop();
  const query = 'WorkflowType = "crosswindHelp" AND ExecutionStatus != "Running"';
  await save(
    'help',
    await eventually(async () => (await client.workflow.list({ query })[Symbol.asyncIterator]().next()).value),
  );

  // A real batch has hundreds of parts. This one repeats the one part of a run that is still open.
  const open = await rig.start('open', [graph[0], { step: 'a', needs: ['build'], options: { hold: 'never' } }], {
    parts: ['y'],
  });
  await rig.working('open', 2);
  const [, build] = (await eventsOf(open)).flatMap((event) => event.activityTaskScheduledEventAttributes ?? []);
  const call = defaultPayloadConverter.fromPayload<StepCall & { plan: string }>(build.input!.payloads![0]);
  const args = [{ step: 'build', call, plan: call.plan, parts: [{ index: 0, label: 'y' }] }];
  await client.workflow.execute('crosswindParts', { taskQueue, workflowId: 'batch', args });
  await save('batch', { workflowId: 'batch' });
}
