// Starting a run, a backfill and a redo are one dialog, which shows what would run.
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../../core/base/errors';
import { counted } from '../../../core/base/wording';
import type { Known, PipelineView, PlanView } from '../views';
import { Dialog, Opener } from './acting';
import { addressOf, go } from './address';
import { api, post } from './data';
import { Badge, Problem } from './elements';

const TYPING_MS = 300;

interface StartProps {
  label: string;
  isPrimary?: boolean;
  pipeline: Pick<PipelineView, 'name' | 'params' | 'isListed' | 'canStart'> & { datedSteps?: string[] };
  range?: [from: string, to: string];
  /** A step, or `STEP:LABEL`, to build again. */
  force?: string;
}

function Plan({ name, input }: { name: string; input: object }): VNode {
  const [[asked, plan], setPlan] = useState<[string?, Known<PlanView>?]>([]);
  const text = JSON.stringify(input);
  useEffect(() => {
    let isWanted = true;
    const look = async (): Promise<void> => {
      const found = await post<Known<PlanView>>(api(['pipelines', name, 'plan']), input).catch((error: unknown) => ({
        problem: messageOf(error),
      }));
      if (isWanted) setPlan([text, found]);
    };
    const timer = setTimeout(() => void look(), asked ? TYPING_MS : 0);
    return () => {
      isWanted = false;
      clearTimeout(timer);
    };
  }, [text]);
  if (asked !== text) return <p class="muted loading">Finding what would run…</p>;
  if (!plan?.value) return <Problem text={plan?.problem} />;
  const steps = plan.value.steps.filter(({ state }) => state !== 'cached');
  if (!steps.length) return <p>Nothing would run: all is up to date.</p>;
  return (
    <ul class="plan" tabIndex={0}>
      {steps.map(({ step, state, why, count, labels }) => (
        <li>
          <Badge state={state}>{{ stale: 'runs', unknown: 'may run', waiting: 'waits', cached: '' }[state]}</Badge>
          <div>
            <b>{step}</b> {labels && `${counted(count, 'part')}: ${labels}`}
            <p class="muted">{why}</p>
          </div>
        </li>
      ))}
    </ul>
  );
}

function StartDialog({ label, pipeline, range, force, onClose }: StartProps & { onClose(): void }): VNode {
  const { name, datedSteps = [], isListed } = pipeline;
  const [params, setParams] = useState(pipeline.params);
  const [[from, to], setRange] = useState(range ?? ['', '']);
  const [isRebuilding, setRebuilding] = useState(false);
  const input = {
    params: Object.fromEntries(Object.entries(params).filter(([, value]) => value !== null)),
    dates: from || to ? `${from.trim()}..${to.trim()}` : undefined,
    force: force ? [force] : isRebuilding ? datedSteps : undefined,
  };
  const field = (title: string, value: string, set: (value: string) => void, hint?: string): VNode => (
    <label>
      {title}
      <input value={value} placeholder={hint} autocomplete="off" onInput={(event) => set(event.currentTarget.value)} />
    </label>
  );
  async function start(): Promise<void> {
    const { workflowId } = await post<{ workflowId: string }>(api(['pipelines', name, 'start']), input);
    go(addressOf(['runs', workflowId], { new: '1' }));
  }
  const title = force ? `Redo ${force}` : range ? `Backfill ${name}` : `${label}: ${name}`;
  return (
    <Dialog title={title} verb="Start" act={start} onClose={onClose}>
      <div class="fields">
        {Object.entries(params).map(([param, value]) =>
          field(param, value ?? '', (given) => setParams({ ...params, [param]: given })),
        )}
      </div>
      {range && (
        <>
          <div class="fields">
            {field('From', from, (given) => setRange([given, to]), 'the first date')}
            {field('To', to, (given) => setRange([from, given]), 'the last date')}
          </div>
          <label class="choice">
            <input type="checkbox" onChange={(event) => setRebuilding(event.currentTarget.checked)} />
            Also build again the dates that are up to date
          </label>
        </>
      )}
      {isListed && (
        <section aria-label="What would run" aria-live="polite">
          <h3>What would run</h3>
          <Plan name={name} input={input} />
        </section>
      )}
    </Dialog>
  );
}

export const Start = (props: StartProps): VNode | false =>
  props.pipeline.canStart && (
    <Opener label={props.label} isPrimary={props.isPrimary}>
      {(close) => <StartDialog {...props} onClose={close} />}
    </Opener>
  );
