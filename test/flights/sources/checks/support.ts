import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { jobHere } from '../../../../core/engine/threads/job';
import { describeFile, type DescribeRequest } from '../../../../core/flights/sources/inspect/describe';
import { withChecks } from '../../../../core/flights/sources/inspect/matching';
import { scratch } from '../../../support/folders';

export const filesUnder = (folder: string) =>
  readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile())
    .sort();

export async function described(paths: string[], options: Partial<DescribeRequest> = {}) {
  const all = [];
  for (const path of paths) {
    const file = { path, name: path.split('/').at(-1)! };
    all.push(...(await describeFile({ file, needs: [], maxRejected: 1, ...options }, jobHere())));
  }
  return all;
}

/** As `inspect` gives them, without those about unreadable lines. */
export const warningsIn = (files: Awaited<ReturnType<typeof described>>) =>
  withChecks(files).flatMap(({ facts }) =>
    ('warnings' in facts ? facts.warnings : 'obstacles' in facts ? facts.obstacles : [])
      .filter((text) => !text.startsWith('Unreadable'))
      .map((text) => `${facts.path}: ${text}`),
  );

export const warningsOf = async (files: Record<string, string>, options: Partial<DescribeRequest> = {}) =>
  warningsIn(await described(filesUnder(scratch(files)), options));

export const saying = (...patterns: RegExp[]) => patterns.map((pattern) => expect.stringMatching(pattern));

/** `2024-09-01 13:00`, so many hours after a time. */
export const hoursAfter = (time: string, hours: number) =>
  new Date(Date.parse(`${time}Z`) + hours * 3_600_000).toISOString().slice(0, 16).replace('T', ' ');
