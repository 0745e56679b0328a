import { execFileSync } from 'node:child_process';
import { readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { simulate, type SimulatedFiles, type Simulation } from '../../core/flights/simulation/simulate';
import type { ModelFile } from '../../core/model/scoring/model-file';
import type { TrainResult } from '../../core/pipeline/contract/outputs';
import { ServerFolder } from '../../workers/server/server-folder';
import { scratch } from './folders';

export const smallData = (simulation: Partial<Simulation> = {}, folder = scratch()) =>
  simulate(folder, { from: '2012-01', to: '2012-03', flights: 2000, airports: 5, ...simulation });

/** `{ a: 1 }` as `--a 1`. */
export const flagsOf = (options: SimulatedFiles | Record<string, string | number>) =>
  Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)]);

export const modelOf = (result: TrainResult) => JSON.parse(readFileSync(result.files.model!, 'utf8')) as ModelFile;

/** Resolves to the first truthy value of `look`. Jest's own limit ends a hang. */
export async function until<T>(look: () => T | Promise<T>, everyMs = 100) {
  for (; ; await sleep(everyMs)) {
    const value = await look();
    if (value) return value;
  }
}

/** The live processes whose command line names the workspace: its commands, their sentinels and its server. */
export function processesOf(workspace: string) {
  return execFileSync('ps', ['-axww', '-o', 'pid=,args='], { encoding: 'utf8' })
    .split('\n')
    .filter((line) => line.includes(workspace))
    .map((line) => ({ pid: parseInt(line), line }));
}

/** The workspace's live embedded server. */
export function serverOf(workspace: string) {
  try {
    return new ServerFolder(join(workspace, 'temporal')).server();
  } catch {
    return undefined;
  }
}

/** The pairs of different runs' sessions that were at work at the same time. */
export function overlaps(results: TrainResult[]) {
  const sessions = results.flatMap((result) =>
    ['data', 'model'].flatMap((session) => {
      const steps = [...result.reads, ...result.steps].filter((step) => step.session === session);
      const times = steps.flatMap((step) => [step.startedAt, step.finishedAt]).sort();
      return steps.length ? { name: `${result.workflowId} ${session}`, from: times[0], to: times.at(-1)! } : [];
    }),
  );
  return sessions.flatMap((a, i) =>
    sessions.slice(i + 1).flatMap((b) => (a.from < b.to && b.from < a.to ? [[a, b]] : [])),
  );
}

/** Rewrites the outcomes in the simulated flight files that `pick` chooses by name. */
export function rewriteFlights(folder: string, pick: (name: string) => boolean, isLate: (was: boolean) => boolean) {
  for (const name of readdirSync(folder).filter(pick)) {
    const [header, ...lines] = readFileSync(join(folder, name), 'utf8').trimEnd().split('\n');
    const columns = header.replaceAll('"', '').split(',');
    const rewritten = lines.map((line) => {
      const cells = line.split(/,(?! )/);
      if (cells[columns.indexOf('ARR_DEL15')] === '') return line;
      const late = isLate(Number(cells[columns.indexOf('ARR_DEL15')]) === 1);
      const values = { ARR_DEL15: late ? 1 : 0, ARR_DELAY: late ? 30 : 0, ARR_DELAY_NEW: late ? 30 : 0 };
      for (const [column, value] of Object.entries(values)) {
        if (columns.includes(column)) cells[columns.indexOf(column)] = value.toFixed(2);
      }
      return cells.join(',');
    });
    writeFileSync(join(folder, name), [header, ...rewritten, ''].join('\n'));
  }
}
