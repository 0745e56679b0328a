import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { listMonths } from '../../base/ranges';
import { hyphenated, formatCount, someOf } from '../../base/wording';
import type { MonthFacts } from '../../flights/tables/outputs';
import type { ModelFile } from '../scoring/model-file';
import { changedSettings, sameIdentity, settingText } from './identity';
import { sameData, type VersionRecord } from './records';
import { sameModel } from './same-model';

interface Described {
  record: Pick<VersionRecord, 'data' | 'settings' | 'months' | 'rows' | 'metrics'>;
  model: ModelFile;
}

const FILES_NAMED = 5;

function monthChanges(before: MonthFacts[], after: MonthFacts[]): string[] {
  const [then, now] = [before, after].map((months) => new Map(months.map((facts) => [facts.month, facts])));
  const groups = {
    Added: after.filter(({ month }) => !then.has(month)),
    Removed: before.filter(({ month }) => !now.has(month)),
    Revised: after.filter((facts) => then.has(facts.month) && !isDeepStrictEqual(then.get(facts.month), facts)),
  };
  return Object.entries(groups)
    .filter(([, months]) => months.length)
    .map(
      ([verb, months]) =>
        `${verb} ${months.length > 1 ? 'months' : 'month'}: ${listMonths(months.map(({ month }) => month))}.`,
    );
}

function fileChanges(before: Described, after: Described): string[] {
  const known = new Set(before.model.madeBy.files.map(({ digest }) => digest));
  const names = after.model.madeBy.files.filter(({ digest }) => !known.has(digest)).map(({ path }) => basename(path));
  return names.length ? [`New or changed files: ${someOf(names, FILES_NAMED)}.`] : [];
}

/** What differs in the making of two versions, a sentence each. A formula is long, so `termChanges` tells of it. */
export function changesBetween(before: Described, after: Described): string[] {
  const [then, now] = [before.record, after.record];
  const settings = changedSettings(then.settings, now.settings).map((name) =>
    name === 'formula'
      ? 'The formula changed.'
      : `The setting ${hyphenated(name)} changed from ${settingText(then.settings, name)} to ${settingText(now.settings, name)}.`,
  );
  const data = sameData(then.data, now.data)
    ? []
    : [...monthChanges(then.months, now.months), ...fileChanges(before, after)];
  if (!data.length) data.push(sameData(then.data, now.data) ? 'The data is the same.' : 'The data has changed.');
  if (sameIdentity(then, now) && !sameModel(before, after)) {
    data.push('The same settings gave another model, since Crosswind itself has changed.');
  }
  const [was, is] = [then, now].map(({ rows }) => formatCount(rows.train));
  return [...data, ...settings, ...(was === is ? [] : [`Training rows went from ${was} to ${is}.`])];
}
