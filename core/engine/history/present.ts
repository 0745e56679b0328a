import { existsSync } from 'node:fs';
import { mapLimited } from '../../base/limit';
import { isUrl } from '../store/pattern';
import type { Store } from '../store/store';
import type { RunStory } from './entry';

/** A run's story without the paths that gc, or a person, has since removed. */
export async function withoutGonePaths(store: Store, story: RunStory): Promise<RunStory> {
  const root = store.locate('').replace(/\/?$/, '/');
  const isThere = async (path: string): Promise<boolean> =>
    isUrl(path) ? !path.startsWith(root) || (await store.list(path.slice(root.length))).length > 0 : existsSync(path);
  const named = [
    ...Object.values(story.files),
    ...story.steps.flatMap(({ published, entries = [] }) => [published, ...entries.map(({ folder }) => folder)]),
  ];
  const paths = [...new Set(named.filter((path) => path !== undefined))];
  const present = new Set(await mapLimited(paths, 16, async (path) => ((await isThere(path)) ? path : undefined)));
  const ifThere = (path?: string): string | undefined => (present.has(path) ? path : undefined);
  return {
    ...story,
    files: Object.fromEntries(Object.entries(story.files).filter(([, path]) => present.has(path))),
    steps: story.steps.map((step) => ({
      ...step,
      published: ifThere(step.published),
      entries: step.entries?.map((entry) => ({ ...entry, folder: ifThere(entry.folder) })),
    })),
  };
}
