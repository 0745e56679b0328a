import type { VNode } from 'preact';
import { formatCount } from '../../../core/base/wording';
import { isUnderWay } from '../../../core/engine/history/entry';
import type { GridRow, GridView, Known, PipelineView } from '../views';
import { Act } from './acting';
import { addressOf, go, paramQuery, type Query, queryNow, useTitle } from './address';
import { api, PAUSE_MS, useData } from './data';
import { Badge, Card, Empty, Notice, Pending, Problem, wordOf } from './elements';
import { Graph, type ShownStep } from './graph';
import { cellAddress, Grid, STATES, worstOf } from './grid';
import { Freshness, NextRun } from './overview';
import { PartPanel } from './part';
import { runAddress, RunRows } from './run-list';
import { Start } from './start';
import { stateOfRun } from './words';

const RUNS_SHOWN = 5;

function detailOf({ cells, axis }: GridRow): string {
  const state = worstOf(cells);
  const count = cells.split(state[0]).length - 1;
  if (axis === undefined) return wordOf(state);
  return `${formatCount(count)}${count < cells.length && state !== 'unknown' ? ` of ${formatCount(cells.length)}` : ''} ${wordOf(state)}`;
}

function shownSteps({ steps }: PipelineView, grid?: GridView): ShownStep[] {
  const rows = new Map(grid?.rows.map((row) => [row.step, row]));
  return steps.map((drawn) => {
    const row = rows.get(drawn.step);
    if (!row) return { ...drawn, state: 'pending', detail: drawn.notes?.[0] ?? '', href: cellAddress(drawn.step) };
    const state = worstOf(row.cells);
    const label = grid!.axes[row.axis ?? -1]?.[row.cells.lastIndexOf(state[0])];
    return { ...drawn, state, detail: detailOf(row), href: cellAddress(drawn.step, label) };
  });
}

/** The grid is of one set of parameters. */
function Parameters({ name, params }: PipelineView): VNode {
  function show(event: Event): void {
    event.preventDefault();
    const given = Object.fromEntries(new FormData(event.target as HTMLFormElement)) as Record<string, string>;
    go(addressOf(['pipelines', name], paramQuery(given)));
  }
  return (
    <form class="params" onSubmit={show}>
      {Object.entries(params).map(([param, value]) => (
        <label key={`${param}=${value}`}>
          {param} <input name={param} defaultValue={value ?? ''} autocomplete="off" />
        </label>
      ))}
      <button>Show</button>
    </form>
  );
}

function Title({ pipeline, known }: { pipeline: PipelineView; known?: Known<GridView> }): VNode {
  const { name, schedule, datedSteps, isListed, canStart } = pipeline;
  const verb = schedule?.paused ? 'Resume' : 'Pause';
  return (
    <header class="title">
      <div>
        <h1>
          {name} {isListed && <Freshness isChecking={!known} {...known} value={known?.value?.counts} />}
        </h1>
        <p class="muted">
          Next run: <NextRun {...pipeline} />
        </p>
        {!canStart && (
          <p class="muted">
            To start it from here, add <code>{name}</code> with its options under <code>pipelines</code> in
            temporal.yaml.
          </p>
        )}
      </div>
      <div class="actions">
        {schedule && (
          <Act
            label={`${verb} schedule`}
            title={`${verb} the schedule of ${name}`}
            address={api(['pipelines', name, verb.toLowerCase()])}
          >
            {schedule.paused
              ? 'It fires again from its next time.'
              : 'It starts no run until you resume it. A run that is under way goes on.'}
          </Act>
        )}
        {datedSteps.length > 0 && <Start label="Backfill" pipeline={pipeline} range={['', '']} />}
        <Start label="Start a run" isPrimary pipeline={pipeline} />
      </div>
    </header>
  );
}

export function Pipeline({ name }: { name: string }): VNode {
  useTitle(name);
  const { step, ...query } = queryNow();
  const params: Query = Object.fromEntries(Object.entries(query).filter(([key]) => key.startsWith('param.')));
  const loaded = useData<PipelineView | null>(api(['pipelines', name], params), (data) =>
    data?.runs.some(isUnderWay) ? PAUSE_MS.live : PAUSE_MS.quiet,
  );
  const { data: pipeline } = loaded;
  const active = pipeline?.runs.filter(isUnderWay) ?? [];
  const { data: known } = useData<Known<GridView>>(
    api(['pipelines', name, 'grid'], params),
    ({ isChecking }) => (isChecking ? PAUSE_MS.checking : PAUSE_MS.quiet),
    active.length,
  );
  if (pipeline === undefined) return <Pending {...loaded} />;
  if (!pipeline)
    return (
      <Empty title={`There is no pipeline ${name}`}>
        See <a href="/">all pipelines</a>.
      </Empty>
    );
  const grid = known?.value;
  const legend = known?.isChecking ? (
    <span class="muted">{grid && 'As they last stood. Checking them against their files…'}</span>
  ) : (
    <span class="legend">{STATES.toReversed().map((state) => grid?.counts[state] && <Badge state={state} />)}</span>
  );
  return (
    <>
      <Title pipeline={pipeline} known={known} />
      <Problem text={loaded.error ?? pipeline.problem ?? (pipeline.isListed ? known?.problem : undefined)} />
      {active.map((run) => (
        <Notice state={stateOfRun(run)}>
          <a href={runAddress(run)}>{run.workflowId}</a>{' '}
          {run.status === 'waiting' ? 'waits for approval.' : 'is running.'}
        </Notice>
      ))}
      <div class="columns">
        <div>
          {pipeline.steps.length > 0 && (
            <Card
              title="Graph"
              aside={pipeline.isListed && Object.keys(pipeline.params).length > 0 && <Parameters {...pipeline} />}
            >
              <Graph steps={shownSteps(pipeline, grid)} chosen={step} />
            </Card>
          )}
          {pipeline.isListed && (grid ?? !known?.problem) && (
            <Card title="Parts" aside={legend}>
              {grid ? (
                <Grid grid={grid} datedSteps={pipeline.datedSteps} />
              ) : (
                <p class="muted loading">Checking each part against its files…</p>
              )}
              {grid && pipeline.datedSteps.length > 0 && (
                <p class="muted hint">
                  Choose a cell to see why. With Shift, choose a second to pick a range of dates.
                </p>
              )}
            </Card>
          )}
          <Card
            title="Runs"
            aside={pipeline.runs.length > 0 && <a href={addressOf(['runs'], { pipeline: name })}>All runs</a>}
          >
            {pipeline.runs.length ? (
              <RunRows runs={pipeline.runs.slice(0, RUNS_SHOWN)} />
            ) : (
              <p class="muted">It has not run yet.</p>
            )}
          </Card>
        </div>
        {step !== undefined && grid && <PartPanel pipeline={pipeline} grid={grid} step={step} />}
      </div>
    </>
  );
}
