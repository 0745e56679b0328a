import { formatSize } from '../../core/base/size';
import { clipped, someOf } from '../../core/base/wording';
import { type Compared, leavesOf, type RunComparison, summariesOf } from '../../core/engine/history/compare';
import {
  durationOf,
  isUnderWay,
  type RunEntry,
  type RunStory,
  shownStatus,
  type StepEntry,
} from '../../core/engine/history/entry';
import { partOf } from '../../core/engine/runs/approvals';
import type { PartEntry, Sighting } from '../../core/engine/runs/step-record';
import { printable } from '../cli/output';
import { table } from '../cli/table';
import { bullets, minuteOf } from '../models/texts';
import { formatSeconds } from '../running/view';
import { comparedRow, decisionText, requestsText, tableOfSome, valueText } from './approval-text';

const LONGEST_OUTCOME = 200;
const LONGEST_REASON = 80;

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
    const { workflowId, pipeline, startedAt, outcome } = run;
    return [
      workflowId,
      pipeline,
      minuteOf(startedAt),
      tookOf(run),
      shownStatus(run),
      clipped(outcome, LONGEST_OUTCOME),
    ];
  });
  return table(rows, ['Run', 'Pipeline', 'Started (UTC)', 'Took', 'Status', 'Outcome']);
}

/** A step that has not ended is known by what its parts are doing. */
function stateOf({ state, entries = [] }: StepEntry, run: RunEntry): string {
  if (state !== 'unfinished' || !isUnderWay(run)) return state;
  const atWork = (['running', 'queued', 'approval'] as const).find((each) =>
    entries.some((part) => part.state === each),
  );
  return atWork === 'approval' ? 'waiting' : (atWork ?? (entries.length ? 'running' : 'not done yet'));
}

function stepsText(story: RunStory): string {
  const rows = story.steps.map((entry) => {
    const { step, parts, cached, labels = [] } = entry;
    const own = labels.filter((label) => label !== step);
    return [
      step,
      stateOf(entry, story),
      parts || '',
      parts ? cached : '',
      entry.state === 'unfinished' ? '' : tookOf(entry),
      own.join(own.some((label) => label.includes(',')) ? '; ' : ', '),
    ];
  });
  return rows.length ? table(rows, ['Step', 'State', 'Parts', 'Cached', 'Took', 'Labels']) : '';
}

/** The parts that were not simply cached, with those that need a look first. */
function partsText(story: RunStory): string {
  const isLive = isUnderWay(story);
  const parts = story.steps.flatMap(({ step, entries = [] }) => entries.map((entry) => ({ step, ...entry })));
  const rank = ({ state }: PartEntry): number => Number(!['failed', 'running', 'approval'].includes(state));
  const rows = parts
    .sort((a, b) => rank(a) - rank(b))
    .map((part) => {
      const { state, startedAt, finishedAt, cpuSeconds, peakMemory, why = '' } = part;
      const wasStopped = !isLive && ['running', 'queued', 'approval'].includes(state);
      return [
        partOf(part),
        wasStopped ? 'stopped' : state,
        tookOf({ startedAt, finishedAt: finishedAt ?? (isLive ? new Date().toISOString() : undefined) }),
        cpuSeconds === undefined ? '' : formatSeconds(cpuSeconds * 1000),
        peakMemory === undefined ? '' : formatSize(peakMemory),
        wasStopped ? '' : clipped(why.split('\n')[0], LONGEST_REASON),
      ];
    });
  return rows.length ? tableOfSome(rows, ['Part', 'State', 'Took', 'CPU', 'Peak memory', 'Why']) : '';
}

function filesText({ files, steps }: RunStory): string {
  const rows = [
    ...Object.entries(files),
    ...steps.flatMap(({ step, published }) => (published ? [[`${step}, published`, published]] : [])),
    ...steps.flatMap(({ step, entries = [] }) =>
      entries.flatMap(({ label, state, folder }) =>
        state === 'failed' && folder ? [[`${partOf({ step, label })}, as it failed`, folder]] : [],
      ),
    ),
  ];
  return rows.length ? table(rows, ['Files of', 'Where']) : '';
}

/** An outcome ends with the first error, squeezed onto one line. */
const beforeError = (outcome: string, error?: string): string =>
  error ? outcome.split(error.split('\n')[0])[0].trim() : outcome;

export function showText(story: RunStory): string {
  const { workflowId, pipeline, params = {}, startedAt, outcome, steps, warnings, notices } = story;
  const facts = {
    Run: workflowId,
    Pipeline: pipeline,
    Parameters: Object.entries(params)
      .map(([name, value]) => `${name}=${valueText(value)}`)
      .join(', '),
    Status: shownStatus(story),
    Started: `${minuteOf(startedAt)} UTC`,
    Took: tookOf(story),
  };
  const summaries = leavesOf(summariesOf(story)).map(([name, value]) => [name, valueText(value)]);
  const errors = steps.flatMap(({ error }) => error ?? []);
  const lists = {
    'What its steps were seen to do': steps.flatMap(({ step, seen }) => (seen ? `${step}: ${sightingText(seen)}` : [])),
    'Failed steps': errors,
    Warnings: warnings.filter((warning) => !errors.includes(warning)),
    Notices: notices.flatMap(({ event, text }) => (event === 'failed' ? [] : `${event}: ${text}`)),
    Decisions: (story.decisions ?? []).map(decisionText),
  };
  return [
    table(Object.entries(facts).filter(([, value]) => value)),
    printable(beforeError(outcome, errors[0])),
    stepsText(story),
    partsText(story),
    summaries.length > 0 && tableOfSome(summaries, ['Summary', 'Value']),
    ...Object.entries(lists).map(([heading, lines]) => bullets(heading, lines).join('\n').trim()),
    filesText(story),
    requestsText(story.requests ?? []),
  ]
    .filter(Boolean)
    .join('\n\n');
}

export function compareText(a: RunStory, b: RunStory, { params, summaries }: RunComparison): string {
  const both = (name: string, textOf: (run: RunStory) => string): string[] => [name, textOf(a), textOf(b)];
  const section = (heading: string, values: Compared[]): string[][] =>
    values.length ? [[], [heading], ...values.map(comparedRow).map(([name, ...rest]) => [`  ${name}`, ...rest])] : [];
  const rows = [
    both('Run', ({ workflowId }) => workflowId),
    both('Status', shownStatus),
    both('Started (UTC)', ({ startedAt }) => minuteOf(startedAt)),
    both('Took', tookOf),
    ...section('Parameters', params),
    ...section('Summaries', summaries),
  ];
  const all = [...params, ...summaries];
  const verdict = !all.length
    ? 'Neither has parameters or summaries. A step gives its summary in $OUT/summary.json.'
    : all.some(({ differs }) => differs)
      ? '* marks what differs.'
      : 'Their parameters and summaries are the same.';
  return `${table(rows)}\n\n${verdict}`;
}
