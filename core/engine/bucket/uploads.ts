import { mapLimited } from '../../base/limit';
import { isDigest } from '../store/digest';
import { MANIFEST } from '../store/manifest';
import { RESULTS } from '../store/shelf';
import type { Ref, StoredResult } from '../store/workspace';
import type { Bucket } from './bucket';

/** An upload that is silent for so long has lost its maker. If not, the maker notices what is gone and starts again. */
const ORPHANED_AFTER_MS = 60 * 60_000;

type Space = Pick<StoredResult, 'bytes' | 'modified'>;

/** The published results under a workspace's prefix, and the uploads that no manifest names and nobody is filling. */
export async function listUploads(
  bucket: Bucket,
  prefix: string,
  workspace: string,
  publishedUpload: (ref: Ref) => Promise<string | undefined>,
): Promise<StoredResult[]> {
  const root = `${prefix}${RESULTS}/`;
  const unfinished = (await bucket.unfinishedUploads(root)).map(({ key, started }) => ({
    key,
    size: 0,
    modified: started,
  }));
  const results = new Map<string, { ref: Ref; parts: Map<string, Space> }>();
  for (const object of [...(await bucket.list(root)), ...unfinished]) {
    const [step, key, part] = object.key.slice(root.length).split('/');
    if (!part || !isDigest(key)) continue;
    const result = results.get(`${step}/${key}`) ?? { ref: { workspace, step, key }, parts: new Map<string, Space>() };
    results.set(`${step}/${key}`, result);
    const { bytes, modified } = result.parts.get(part) ?? { bytes: 0, modified: 0 };
    result.parts.set(part, { bytes: bytes + object.size, modified: Math.max(modified, object.modified) });
  }

  const listed = await mapLimited([...results.values()], 16, async ({ ref, parts }) => {
    const manifest = parts.get(MANIFEST);
    const upload = manifest && (await publishedUpload(ref));
    const stored: StoredResult[] = [...parts]
      .filter(
        ([part, { modified }]) => part !== MANIFEST && part !== upload && Date.now() - modified > ORPHANED_AFTER_MS,
      )
      .map(([part, space]) => ({ ref: { ...ref, upload: part }, ...space, orphan: true }));
    if (manifest) {
      const bytes = manifest.bytes + (parts.get(upload ?? '')?.bytes ?? 0);
      stored.push({ ref: { ...ref, upload }, bytes, modified: manifest.modified, orphan: false });
    }
    return stored;
  });
  return listed.flat();
}

export async function removeUpload(bucket: Bucket, prefix: string): Promise<void> {
  const objects = await bucket.list(prefix);
  await bucket.remove(objects.map(({ key }) => key));
  for (const upload of await bucket.unfinishedUploads(prefix)) {
    await bucket.send(upload.key, { accept: ['no object', 'denied'] }, (_, { signal }) => upload.abandon(signal));
  }
}
