import { setFlagsFromString } from 'node:v8';

/** Threads that have been at work for this long have real data. */
const HEAVY_AFTER_MS = 1000;

/**
 * The V8s of Node 20, 22, 24 and 26, on which these flags have been tried. Node promises nothing of a flag that is set
 * while it runs, so any other V8 is left as it is.
 */
const TRIED = ['11.3', '12.4', '13.6', '14.6'];

function setFlag(flag: string, versions = TRIED): void {
  if (versions.some((version) => process.versions.v8.startsWith(`${version}.`))) setFlagsFromString(flag);
}

let isLasting = false;
let heavy: NodeJS.Timeout | undefined;

/** By default a heap as small as a thread's is marked whole every few blocks. */
const collectLate = (late: boolean): void => setFlag(`--heap-growing-percent=${late ? 500 : 0}`);

/**
 * Sets V8 for threads that have small heaps and large typed arrays, which saves a fifth of a run's CPU time.
 * The flags hold for the whole process, so a host of the plugin is left as it is.
 */
export function tuneEngine(): void {
  collectLate(true);
  // The threads have every core, so a collection that waits for helpers takes longer than one that works alone.
  setFlag('--no-parallel-scavenge');
  // The loops over rows get hot in any case, and the code around them isn't worth optimising. Later V8s lack the flag.
  setFlag('--interrupt-budget=400000', ['11.3']);
}

/**
 * For a process that runs for months. Collecting late would let its main and workflow heaps fill with garbage, night after
 * night, to six times their size. So it does that only while its threads are hard at work.
 */
export function tuneForLasting(): void {
  isLasting = true;
  collectLate(false);
}

export function noteThreadsAtWork(atWork: boolean): void {
  if (!isLasting || atWork === Boolean(heavy)) return;
  clearTimeout(heavy);
  heavy = atWork ? setTimeout(collectLate, HEAVY_AFTER_MS, true).unref() : undefined;
  if (!atWork) collectLate(false);
}
