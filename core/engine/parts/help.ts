// Parts that wait for room on one worker, built by another. Their records and leases keep the two from doing any twice.
import type { Facts } from '../runs/part-records';
import type { Handover } from '../steps/handover';
import { firstChanged } from './attempt';
import { PartBuilder } from './builder';
import { tidyUp } from './folders';
import type { Job } from './part';
import type { PartHost } from './run';
import { openPartRun } from './scheduler';
import { bodyOf } from './step-run';
import { declaredVariables } from './variables';
import { isDeepStrictEqual } from 'node:util';

/** A helper starts no more parts after this long, so that the run hears of those that are done. */
const HELP_MS = 5000;

/** Jobs as JSON. What they share is listed once. */
export interface Offer {
  shared: (Facts | Handover)[];
  jobs: (Omit<Job, 'needs' | 'shared' | 'lastRead'> & {
    shared: number;
    lastRead: number;
    needs: Record<string, number>;
  })[];
}

export function offerOf(jobs: readonly Job[]): Offer {
  const places = new Map<Facts | Handover, number>();
  const placeOf = (value: Facts | Handover): number => places.get(value) ?? places.set(value, places.size).size - 1;
  const listed = jobs.map((job) => {
    const needs = Object.fromEntries(Object.entries(job.needs()).map(([step, handover]) => [step, placeOf(handover)]));
    return { ...job, shared: placeOf(job.shared), lastRead: placeOf(job.lastRead ?? job.shared), needs };
  });
  return { shared: [...places.keys()], jobs: listed };
}

/** Resolves to how many of the parts it tried. It leaves those that would not be the same here. */
export async function helpWith(host: PartHost, { shared, jobs: listed }: Offer): Promise<number> {
  const { run, pause } = await openPartRun(host);
  const jobs = listed.map((job): Job => {
    const needs = Object.fromEntries(
      Object.entries(job.needs).map(([step, place]) => [step, shared[place] as Handover]),
    );
    const lastRead = job.lastRead === job.shared ? {} : (shared[job.lastRead] as Facts);
    return { ...job, shared: shared[job.shared] as Facts, lastRead, needs: () => needs };
  });
  const began = Date.now();
  const helped = run.graph.steps.map(async (spec) => {
    const own = jobs.filter(({ step }) => step === spec.step);
    if (!own.length) return [];
    const body = await bodyOf(run, spec, () => undefined);
    const [{ key, shared: inputs }] = own;
    if (
      !isDeepStrictEqual([body.code, declaredVariables(spec).digests], [key.code, key.env]) ||
      (await firstChanged(run, inputs))
    )
      return [];
    const builder = new PartBuilder(run, spec, body);
    const tried = await Promise.allSettled(own.map((job) => builder.help(job, () => Date.now() - began < HELP_MS)));

    return tried.filter((each) => each.status === 'fulfilled' && each.value);
  });
  const all = await Promise.allSettled(helped);
  pause.abort();
  await tidyUp(run);
  await run.seen.survey.save();
  run.files.save();
  run.signal.throwIfAborted();
  return all.flatMap((each) => (each.status === 'fulfilled' ? each.value : [])).length;
}
