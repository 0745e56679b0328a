import { defineSignal, executeChild, setHandler, uuid4, workflowInfo } from '@temporalio/workflow';
import { counted } from '../core/base/wording';
import type { PartName } from '../core/engine/graph/phases';
import type { StepCall } from '../core/engine/runner/step-call';
import { plainText } from './details';
import { plainFailure } from './failures';
import { withRelay } from './relay';
import { callStep } from './step-activity';
import { together } from './together';
import { markVersion } from './version';

export interface Batch {
  /** The activity's name. */
  step: string;
  call: StepCall;
  plan: string;
  parts: PartName[];
  /** How many parts to offer one activity. Default: 1. */
  perActivity?: number;
}

// An activity costs 6 events. With these, no workflow has over 500 activities pending or nears 10,000 events.
const MOST_PARTS_PER_WORKFLOW = 400;
const PARTS_PER_CHILD = 250;

/** How many parts this workflow has built itself. Each workflow has its own copy of a module. */
let builtHere = 0;

const signalOf = (workflowId: string): string => `partsBuilt:${workflowId}`;

const slicesOf = <Item>(items: Item[], size: number): Item[][] =>
  Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));

function buildHere(batch: Batch, onBuilt: (count: number) => void): Promise<void> {
  const { step, call, plan, parts, perActivity = 1 } = batch;
  return together(slicesOf(parts, perActivity), async ([first, ...others]) => {
    const more = others.length ? others.map(({ index }) => index) : undefined;
    const summary = more ? `${first.label} and up to ${more.length} more` : first.label;
    const reply = await callStep<number>(
      step,
      call,
      { phase: 'build', part: first.label, index: first.index, more, plan },
      summary,
    );
    const built = more ? 1 + reply : 1;
    onBuilt(built);
    // The rest go on in as many as proved to fit in one activity.
    if (built <= others.length)
      await buildHere({ ...batch, parts: others.slice(built - 1), perActivity: built }, onBuilt);
  });
}

/** A child workflow that builds some of a long step's parts. */
export async function crosswindParts(batch: Batch): Promise<void> {
  markVersion();
  let built = 0;
  const build = (): Promise<void> => buildHere(batch, (count) => (built += count));
  await withRelay(
    (count) => [signalOf(workflowInfo().workflowId), count],
    () => built,
    build,
  );
}

async function buildInChild(batch: Batch, onBuilt: (count: number) => void): Promise<void> {
  const { parts, call } = batch;
  const step = call.step ?? batch.step;
  const workflowId = `${call.run.workflowId}-${step}-${uuid4().slice(0, 6)}`;
  let heard = 0;
  const hear = (built: number): void => {
    onBuilt(built - heard);
    heard = built;
  };
  setHandler(defineSignal<[number]>(signalOf(workflowId)), hear);
  const range = `${parts[0].label} to ${parts[parts.length - 1].label}`;
  await executeChild(crosswindParts, {
    workflowId,
    args: [batch],
    parentClosePolicy: 'REQUEST_CANCEL',
    staticSummary: plainText(`${step}: ${counted(parts.length, 'part')}, ${range}`),
  }).catch((error: unknown) => Promise.reject(plainFailure(error, step)));
  hear(parts.length);
}

/** Builds parts side by side: in this workflow while its history has room, and otherwise in children. */
export function buildAll(batch: Batch, onBuilt: (count: number) => void): Promise<void> {
  const { parts } = batch;
  if (builtHere + parts.length <= MOST_PARTS_PER_WORKFLOW) {
    builtHere += parts.length;
    return buildHere(batch, onBuilt);
  }
  const children = Math.ceil(parts.length / PARTS_PER_CHILD);
  return together(slicesOf(parts, Math.ceil(parts.length / children)), (slice) =>
    buildInChild({ ...batch, parts: slice }, onBuilt),
  );
}
