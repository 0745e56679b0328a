import { mkdirSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { defaultPayloadConverter } from '@temporalio/common';
import type { StepCall } from '../../core/engine/runner/step-call';
import { simulate } from '../../core/flights/simulation/simulate';
import { startTraining } from '../../index';
import type { Graph } from '../../workflows';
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

/** Runs each kind of workflow, and saves its history in a new folder, with one event a line. */
export async function recordHistories(server: TestServer, folder: string) {
  const { client, address } = server;
  // Fails for a set that exists, which may have been released.
  mkdirSync(folder);
  const save = async (name: string, { workflowId }: { workflowId: string }) => {
    const { stdout } = await temporal(['workflow', 'show', '--address', address, '-w', workflowId, '-o', 'json']);
    const events: object[] = JSON.parse(stdout, scrub).events;
    writeFileSync(join(folder, `${name}.jsonl`), events.map((event) => `${JSON.stringify(event)}\n`).join(''));
  };
  const rig = rigOn(server);
  const { taskQueue } = rig;
  const hook = await startWebhook();
  const folderOfGraph = scratch({
    'sales.yaml': 'steps:\n  sum:\n    run: exit 3\n    attempts: 1\n    on-failure: continue\n',
  });
  await rig.worker({
    notifyUrl: hook.url,
    folder: dirname(folderOfGraph),
    pipelines: { sales: { graph: join(folderOfGraph, 'sales.yaml'), timeout: '1h' } },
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

  // A real batch has hundreds of parts. This one repeats the one part of that run.
  const [, build] = (await eventsOf(recovered)).flatMap((event) => event.activityTaskScheduledEventAttributes ?? []);
  const call = defaultPayloadConverter.fromPayload<StepCall & { plan: string }>(build.input!.payloads![0]);
  const args = [{ step: 'build', call, plan: call.plan, parts: [{ index: 0, label: 'x' }] }];
  await client.workflow.execute('crosswindParts', { taskQueue, workflowId: 'batch', args });
  await save('batch', { workflowId: 'batch' });
}
