import type { VNode } from 'preact';
import type { Compared } from '../../../core/engine/history/compare';
import type { RunStory } from '../../../core/engine/history/entry';
import type { ComparisonView } from '../views';
import { api, useData } from './data';
import { Card, Pending, Table, Time } from './elements';
import { runAddress } from './run-list';

const MOST_ROWS = 500;

const textOf = (value: unknown): string =>
  value === null ? '–' : typeof value === 'string' ? value : JSON.stringify(value);

function changeOf({ a, b, differs }: Compared): string {
  if (!differs || a === null) return '';
  return typeof a === 'number' && typeof b === 'number'
    ? `${b > a ? '+' : ''}${Number((b - a).toPrecision(4))}`
    : 'changed';
}

export function ComparedRows({ rows, heads }: { rows: Compared[]; heads: [before: string, now: string] }): VNode {
  const shown =
    rows.length > MOST_ROWS ? rows.toSorted((a, b) => Number(b.differs) - Number(a.differs)).slice(0, MOST_ROWS) : rows;
  return (
    <Table heads={['Name', ...heads, 'Change']}>
      {shown.map((row) => (
        <tr class={changeOf(row) ? 'differs' : undefined}>
          <th scope="row">{row.name}</th>
          <td class="value">{textOf(row.a)}</td>
          <td class="value">{textOf(row.b)}</td>
          <td>{changeOf(row)}</td>
        </tr>
      ))}
      {shown.length < rows.length && (
        <tr>
          <td colSpan={4}>And {rows.length - shown.length} more.</td>
        </tr>
      )}
    </Table>
  );
}

export function Comparison({ story }: { story: RunStory }): VNode {
  const loaded = useData<ComparisonView>(api(['runs', story.id, 'comparison']), () => Infinity, story);
  if (!loaded.data) return <Pending {...loaded} />;
  const { last, params, summaries } = loaded.data;
  const card = (title: string, rows: Compared[], none: string): VNode => (
    <Card title={title}>
      {rows.length ? <ComparedRows rows={rows} heads={['Last run', 'This run']} /> : <p class="muted">{none}</p>}
    </Card>
  );
  return (
    <>
      <p class="muted">
        {last ? (
          <>
            The last run was <a href={runAddress(last)}>{last.workflowId}</a>, <Time at={last.startedAt} />.
          </>
        ) : (
          'No earlier run is in the history.'
        )}
      </p>
      {card('Parameters', params, 'The pipeline has no parameters.')}
      {card('Summaries', summaries, 'A step has a summary if it writes $OUT/summary.json.')}
    </>
  );
}
