import { clipped, someOf } from '../../core/base/wording';
import { durationOf, type RunEntry, type RunStory } from '../../core/engine/history/entry';
import type { Sighting } from '../../core/engine/runs/step-record';
import { printable } from '../cli/output';
import { table } from '../cli/table';
import { bullets, minuteOf } from '../models/texts';
import { formatSeconds } from '../running/view';

const LONGEST_OUTCOME = 200;

function tookOf(span: Parameters<typeof durationOf>[0]): string {
  const ms = durationOf(span);
  return ms === undefined ? '' : formatSeconds(ms);
}

const KINDS = { pure: 'pure', effect: 'an effect', source: 'a source', query: 'a query' };

/** What a part was seen to do, in a line. */
export function sightingText({ kind, isWatched, read, wrote, connected }: Sighting): string {
  const lists = Object.entries({ read, wrote, 'connected to': connected }).flatMap(([verb, names]) =>
    names.length ? `${verb} ${someOf(names, 6, () => ' and more')}` : [],
  );
  return [KINDS[kind], ...(isWatched ? [] : ['not watched']), ...lists].join('; ');
}

export function listText(runs: RunEntry[]): string {
  const rows = runs.map((run) => {
    const { workflowId, pipeline, startedAt, status, outcome } = run;
    return [workflowId, pipeline, minuteOf(startedAt), tookOf(run), status, clipped(outcome, LONGEST_OUTCOME)];
  });
  return table(rows, ['Run', 'Pipeline', 'Started (UTC)', 'Took', 'Status', 'Outcome']);
}

export function showText(story: RunStory): string {
  const { workflowId, pipeline, status, startedAt, outcome, steps, warnings, files, notices } = story;
  const facts = {
    Run: workflowId,
    Pipeline: pipeline,
    Status: status,
    Started: `${minuteOf(startedAt)} UTC`,
    Took: tookOf(story),
  };
  const rows = steps.map((entry) => {
    const { step, state, parts, cached, labels = [] } = entry;
    return [
      step,
      state,
      parts || '',
      parts ? cached : '',
      tookOf(entry),
      labels.filter((label) => label !== step).join(', '),
    ];
  });
  return [
    table(Object.entries(facts).filter(([, value]) => value)),
    '',
    printable(outcome),
    ...(rows.length ? ['', table(rows, ['Step', 'State', 'Parts', 'Cached', 'Took', 'Labels'])] : []),
    ...bullets(
      'What its steps were seen to do',
      steps.flatMap(({ step, seen }) => (seen ? `${step}: ${sightingText(seen)}` : [])),
    ),
    ...bullets(
      'Failed steps',
      steps.flatMap(({ error }) => error ?? []),
    ),
    ...bullets('Warnings', warnings),
    ...bullets(
      'Notices',
      notices.flatMap(({ event, text }) => (event === 'failed' ? [] : `${event}: ${text}`)),
    ),
    ...(Object.keys(files).length ? ['', table(Object.entries(files))] : []),
  ].join('\n');
}
