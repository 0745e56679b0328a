import type { ComponentChildren, VNode } from 'preact';
import { counted } from '../../../core/base/wording';
import { isUnderWay } from '../../../core/engine/history/entry';
import type { Counts, Known, OverviewView, PipelineSummary } from '../views';
import { addressOf, useTitle } from './address';
import { api, PAUSE_MS, useData } from './data';
import { Badge, Empty, Facts, Notice, Pending, Problem, Time, wordOf } from './elements';
import { runAddress } from './run-list';
import { exactTime, stateOfRun } from './words';

const MARKS = 12;

export function Freshness({ value: counts, problem, isChecking }: Known<Counts>): VNode {
  if (isChecking) return <Badge state="checking" />;
  if (!counts)
    return (
      <span title={problem}>
        <Badge state="unknown">can't tell</Badge>
      </span>
    );
  const state = (['failed', 'stale', 'waiting'] as const).find((each) => counts[each]);
  if (state) return <Badge state={state}>{`${counted(counts[state]!, 'part')} ${state}`}</Badge>;
  return counts.unknown ? <Badge state="unknown" /> : <Badge state="cached">up to date</Badge>;
}

export function NextRun({ when, schedule }: Pick<PipelineSummary, 'when' | 'schedule'>): VNode {
  if (schedule?.paused) return <Badge state="paused" />;
  if (!when) return <span class="muted">no schedule</span>;
  return (
    <>
      {schedule?.nextRun ? <Time at={schedule.nextRun} /> : schedule ? 'when due' : 'not scheduled'} <code>{when}</code>
    </>
  );
}

function Summary(pipeline: PipelineSummary): VNode {
  const { name, runs, parts } = pipeline;
  const last = runs.at(0);
  return (
    <li class="card pipeline">
      <header>
        <h2>
          <a href={addressOf(['pipelines', name])}>{name}</a>
        </h2>
        {parts && <Freshness {...parts} />}
      </header>
      <Facts
        facts={{
          'Last run': last ? (
            <>
              <a href={runAddress(last)}>
                <Badge state={stateOfRun(last)} />
              </a>{' '}
              <Time at={last.startedAt} />
            </>
          ) : (
            <span class="muted">none yet</span>
          ),
          'Next run': <NextRun {...pipeline} />,
          Recent: last && (
            <span class="marks">
              {runs
                .slice(0, MARKS)
                .toReversed()
                .map((run) => (
                  <a
                    href={runAddress(run)}
                    class={`is-${stateOfRun(run)}`}
                    title={`${exactTime(run.startedAt)}: ${wordOf(stateOfRun(run))}`}
                  />
                ))}
            </span>
          ),
        }}
      />
      <p class="muted outcome">{parts?.problem ?? last?.outcome}</p>
    </li>
  );
}

/** @param children Whatever else waits for a person. */
export function Overview({ children }: { children: ComponentChildren }): VNode {
  useTitle('Pipelines');
  const loaded = useData<OverviewView>(api(['pipelines']), ({ pipelines }) =>
    pipelines.some(({ parts, runs }) => parts?.isChecking || runs.some(isUnderWay)) ? PAUSE_MS.live : PAUSE_MS.quiet,
  );
  if (!loaded.data) return <Pending {...loaded} />;
  const { pipelines, waiting, problem } = loaded.data;
  return (
    <>
      <header class="title">
        <h1>Pipelines</h1>
      </header>
      <Problem text={loaded.error ?? problem} />
      {waiting.map((run) => (
        <Notice state="approval">
          <b>{run.pipeline}</b>: {run.outcome} <a href={runAddress(run)}>Review it</a>
        </Notice>
      ))}
      {children}
      <ul class="pipelines">
        {pipelines.map((pipeline) => (
          <Summary key={pipeline.name} {...pipeline} />
        ))}
      </ul>
      {!pipelines.length && (
        <Empty title="No pipelines yet">
          List one under <code>pipelines:</code> in temporal.yaml, with <code>graph: FILE</code>. It shows here as soon
          as you save.
        </Empty>
      )}
    </>
  );
}
