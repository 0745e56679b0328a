// `runs approve`, `reject` and `cancel`. Where nothing else would do the run's work, the command does.
import { userInfo } from 'node:os';
import { createInterface } from 'node:readline/promises';
import { InputError } from '../../core/base/errors';
import { executionOf, isUnderWay, type RunStory } from '../../core/engine/history/entry';
import { RunRecords } from '../../core/engine/runs/records';
import type { Store } from '../../core/engine/store/store';
import { RunOwners } from '../../workers/server/run-owners';
import type { Invocation } from '../cli/action';
import { commandLine } from '../cli/command-line';
import { note, printable } from '../cli/output';
import { withWorker } from '../running/launch';
import { carryOn } from '../running/own-run';
import { warnWhileNoWorker } from '../running/pollers';
import type { ServerFlags } from '../server/target';
import { type Server, withServer } from '../server/with-server';
import { answerRun, assertUnderWay, cancelRun, requestsOf, storyWhen } from './actions';
import { decisionText, requestsText } from './approval-text';
import { listed, runNamed } from './named';

export interface DecisionFlags extends ServerFlags {
  by?: string;
  why?: string;
  step?: string;
  yes?: boolean;
}

function whoOf({ by }: DecisionFlags): string | undefined {
  try {
    return by ?? userInfo().username;
  } catch {
    // A container's user may have no name. The history then has the client's identity.
    return undefined;
  }
}

async function confirm({ flags, signal }: Invocation<DecisionFlags>, count: number): Promise<void> {
  if (flags.yes || !process.stdin.isTTY) return;
  const prompt = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await prompt
    .question(`Approve${count > 1 ? ` all ${count} parts` : ''}? [y/N] `, { signal })
    .catch(() => '');
  prompt.close();
  if (!/^y(es)?$/i.test(answer.trim())) throw new Error('Nothing was approved. The run still waits.');
}

/** @param act Is told whether this process is the run's worker. */
function withRunServed<T>(
  cli: Invocation<DecisionFlags>,
  story: RunStory,
  act: (server: Server, isWorker: boolean) => Promise<T>,
): Promise<T> {
  return withServer(cli, { command: 'runs' }, async (server) => {
    const { local, namespace } = server;
    if (local && !local.isServedByUp() && !new RunOwners(local.folder, namespace).isAnothers(story.workflowId))
      return withWorker(cli, server, () => act(server, true));
    const done = new AbortController();
    if (!local) void warnWhileNoWorker(server, done.signal);
    return act(server, false).finally(() => done.abort());
  });
}

/** A worker without the run's graph file would fail it. */
async function assertRunnableHere(cli: Invocation, store: Store, { id, pipeline }: RunStory): Promise<void> {
  const graph = await new RunRecords(store, id).findGraph();
  if (!graph?.isFile || (await cli.config()).pipelines.get(pipeline)?.graph !== undefined) return;
  throw new InputError(
    `This command would do the rest of the run, but no temporal.yaml here has the pipeline ${pipeline}.`,
    'Run it where the pipeline is, or give --config.',
  );
}

export async function answer(cli: Invocation<DecisionFlags>, isApproved: boolean): Promise<void> {
  const { why, step } = cli.flags;
  const { store, story: asked } = await runNamed(cli, cli.args[0], ({ status }) => status === 'waiting');
  const requests = requestsOf(asked, step);
  if (isApproved) {
    const params = Object.entries(asked.params ?? {}).map(([name, value]) => `${name}=${value}`);
    const began = `${asked.workflowId} began at ${asked.startedAt.slice(0, 16).replace('T', ' ')} UTC`;
    note(printable(`${began}${params.length ? `, with ${params.join(', ')}` : ''}.`));
    note(`${requestsText(requests, Infinity)}\n`);
    await confirm(cli, requests.length);
  }
  const given = { isApproved, by: whoOf(cli.flags), why, step, ids: requests.map(({ id }) => id) };
  const story = await withRunServed(cli, asked, async (server, isWorker) => {
    if (isWorker) await assertRunnableHere(cli, store, asked);
    let now = asked;
    // An answer may be lost just as a scheduled run hands its wait to another workflow.
    for (let sentTo = ''; isUnderWay(now) && sentTo !== now.runId;) {
      const isRecorded = await answerRun(server.client, store, now, given);
      sentTo = now.runId;
      now = await storyWhen(store, now.id, (each) => isRecorded(each) || each.runId !== sentTo, cli.signal);
      if (isRecorded(now)) break;
    }
    if (!isWorker) return now;
    await carryOn(cli, server, now.workflowId, executionOf(now).workflowId);
    return storyWhen(store, now.id, ({ status }) => status === 'waiting', cli.signal);
  });
  const decision = story.decisions?.find(({ ids }) => ids.some((id) => given.ids.includes(id)));
  if (decision?.isApproved !== isApproved)
    throw new Error(`The answer came too late. ${decision ? decisionText(decision) : story.outcome}`);
  const next = isUnderWay(story)
    ? `The run goes on: ${commandLine(cli, ['runs', 'show', story.workflowId])}`
    : story.outcome;
  cli.print({ ...listed(story), decision }, () => printable(`${decisionText(decision)}\n${isApproved ? next : ''}`));
  if (isApproved && story.verdict === 'failed') throw new Error(`The run failed after its approval: ${story.outcome}`);
}

export async function cancel(cli: Invocation<DecisionFlags>): Promise<void> {
  const { store, story: running } = await runNamed(cli, cli.args[0], isUnderWay);
  assertUnderWay(running);
  const story = await withRunServed(cli, running, async ({ client }) => {
    await cancelRun(client, store, running, { by: whoOf(cli.flags), why: cli.flags.why });
    return storyWhen(store, running.id, () => false, cli.signal);
  });
  cli.print({ ...listed(story), cancellation: story.cancellation }, () =>
    printable(`${story.workflowId}: ${story.outcome}`),
  );
}
