import type { VNode } from 'preact';
import { durationOf, type RunEntry } from '../../../core/engine/history/entry';
import { addressOf, go, here, queryNow, useTitle } from './address';
import { api, useData } from './data';
import { Badge, Empty, Pending, Problem, Time, wordOf } from './elements';
import { lengthOf, paramsText, stateOfRun } from './words';

const PAGE = 50;

export const runAddress = ({ id }: Pick<RunEntry, 'id'>): string => addressOf(['runs', id]);

export function RunRows({ runs }: { runs: RunEntry[] }): VNode {
  return (
    <ul class="runs">
      {runs.map((run) => (
        <li key={run.id}>
          <Badge state={stateOfRun(run)} />
          <div>
            <a href={runAddress(run)}>{run.workflowId}</a> <span class="muted">{paramsText(run.params)}</span>
            <p class="muted">{run.outcome}</p>
          </div>
          <span class="muted when">
            <Time at={run.startedAt} />
            <span>{run.finishedAt && lengthOf(durationOf(run)!)}</span>
          </span>
        </li>
      ))}
    </ul>
  );
}

export function RunList(): VNode {
  useTitle('Runs');
  const loaded = useData<RunEntry[]>(api(['runs']));
  if (!loaded.data) return <Pending {...loaded} />;
  const [all, query] = [loaded.data, queryNow()];
  const runs = all.filter(
    (run) => [undefined, run.pipeline].includes(query.pipeline) && [undefined, stateOfRun(run)].includes(query.state),
  );
  const most = Number(query.most) || PAGE;
  const filter = (key: string, title: string, values: string[], wordFor = (value: string): string => value): VNode => (
    <select
      aria-label={title}
      value={query[key] ?? ''}
      onChange={(event) => go(here({ [key]: event.currentTarget.value || undefined }))}
    >
      <option value="">{title}: all</option>
      {[...new Set(values)].sort().map((value) => (
        <option value={value}>{wordFor(value)}</option>
      ))}
    </select>
  );
  return (
    <>
      <header class="title">
        <h1>Runs</h1>
        <div class="actions">
          {filter(
            'pipeline',
            'Pipeline',
            all.map(({ pipeline }) => pipeline),
          )}
          {filter('state', 'State', all.map(stateOfRun), wordOf)}
        </div>
      </header>
      <Problem text={loaded.error} />
      {runs.length ? (
        <div class="card">
          <RunRows runs={runs.slice(0, most)} />
          {runs.length > most && (
            <a class="more" href={here({ most: String(most + 2 * PAGE) })}>
              Show more of the {runs.length}
            </a>
          )}
        </div>
      ) : (
        <Empty title={all.length ? 'No run matches' : 'No runs yet'}>
          Start one from <a href="/">a pipeline</a>, or with <code>crosswind run</code>.
        </Empty>
      )}
    </>
  );
}
