import { CancellationScope, condition, getExternalWorkflowHandle, sleep, workflowInfo } from '@temporalio/workflow';
import { BRIEF_PAUSE_MS, PAUSE_SHARE } from '../core/engine/graph/news';

// Each signal costs three workflow tasks. A client that follows the run asks the session itself.
const SHORTEST_PAUSE_MS = 2500;

async function tellParent(signal: string, news: unknown): Promise<void> {
  const { parent } = workflowInfo();
  if (!parent) return;
  const sent = getExternalWorkflowHandle(parent.workflowId, parent.runId).signal(signal, news);
  // A parent that has been terminated needs no news.
  await sent.catch(() => undefined);
}

/**
 * Signals the parent workflow now and then, if what `news` returns has changed, and once more if `work` fails.
 * @param gistOf When this changes, the news is sent within a second.
 */
export async function withRelay<News, T>(
  send: (news: News) => [signal: string, payload: unknown],
  news: () => News,
  work: () => Promise<T>,
  gistOf?: () => string,
): Promise<T> {
  const began = Date.now();
  let [told, gist, toldAt] = [news(), gistOf?.(), began];
  const pause = async (): Promise<void> => {
    const long = Math.max(SHORTEST_PAUSE_MS, Math.round((Date.now() - began) * PAUSE_SHARE));
    if (!gistOf) return sleep(long, { summary: 'progress' });
    const cannotWait = (): boolean => gistOf() !== gist;
    if (!cannotWait()) await condition(cannotWait, long, { summary: 'progress' });
    const left = toldAt + BRIEF_PAUSE_MS - Date.now();
    if (left > 0) await sleep(left, { summary: 'progress' });
  };
  const relay = async (): Promise<never> => {
    for (;;) {
      await condition(() => news() !== told);
      await pause();
      [told, gist, toldAt] = [news(), gistOf?.(), Date.now()];
      await tellParent(...send(told));
    }
  };
  const relaying = new CancellationScope();
  relaying.run(relay).catch(() => undefined);
  try {
    return await work();
  } catch (error) {
    await CancellationScope.nonCancellable(() => tellParent(...send(news())));
    throw error;
  } finally {
    relaying.cancel();
  }
}
