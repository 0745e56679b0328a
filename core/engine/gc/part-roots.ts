// The results that parts' records and published folders rest on.
import { mapLimited } from '../../base/limit';
import { LEDGERS, parseLedger } from '../publishing/ledger';
import { appliedIn, PartRecords, PARTS, parsePartRecord, pipelineFolder } from '../runs/part-records';
import { refsIn, type Run } from '../runs/reader';
import { isUrl } from '../store/pattern';
import type { Store, StoredObject } from '../store/store';

const PART_RECORD = /^parts\/[0-9a-f]{16}\/[\w-]+\/[0-9a-f]{32}\.json$/;

interface Uses {
  /** What can't be made again: applied effects' files, dates that may be kept, approvals and the last copies of parts. */
  permanent: Set<string>;
  cached: Set<string>;
}

export interface PartRoots {
  permanent: Set<string>;
  /** The latest run of the pipeline whose parts use each other result. */
  users: Map<string, Run>;
  /** The records that say nothing of use any more. */
  spent: StoredObject[];
}

/** Reads each document only once for as long as it stays the same. */
export class PartRootReader {
  private readonly seen = new Map<string, Uses>();

  constructor(private readonly store: Store) {}

  /** @param runs Oldest first. */
  async read(runs: readonly Run[]): Promise<PartRoots> {
    const { store } = this;
    const latest = new Map(
      runs.flatMap((run) => (run.name !== undefined && run.parted ? [[pipelineFolder(run.name), run] as const] : [])),
    );
    const folders = new Set(
      runs.flatMap(({ name = '', parted = [] }) => parted.map((step) => new PartRecords(store, name, step).prefix)),
    );
    const documents = [
      ...(await store.list(`${PARTS}/`)).filter(({ key }) => PART_RECORD.test(key)),
      ...(await store.list(LEDGERS)),
    ];
    const roots: PartRoots = { permanent: new Set(), users: new Map(), spent: [] };
    await mapLimited(documents, 16, async (document) => {
      const { permanent, cached } = await this.usesIn(document);
      const { key } = document;
      const user = folders.has(key.slice(0, key.lastIndexOf('/') + 1)) ? latest.get(key.split('/')[1]) : undefined;
      for (const id of permanent) roots.permanent.add(id);
      if (user) for (const id of cached) roots.users.set(id, user);
      if (key.startsWith(PARTS) && !permanent.size && (!user || !cached.size)) roots.spent.push(document);
    });
    return roots;
  }

  private async usesIn({ key, size, modified }: StoredObject): Promise<Uses> {
    const stamp = `${key} ${size} ${modified}`;
    if (!this.seen.has(stamp)) this.seen.set(stamp, this.usesOf(key, (await this.store.read(key))?.bytes));
    return this.seen.get(stamp)!;
  }

  private usesOf(key: string, bytes: Uint8Array | undefined): Uses {
    if (key.startsWith(LEDGERS)) {
      const ledger = parseLedger(this.store, key, bytes);
      // A part that goes is rescued from a folder, but from a bucket it isn't fetched back.
      const last = ledger?.format === 2 && [ledger.retired, isUrl(ledger.target) && ledger.parts];
      return { permanent: refsIn(last), cached: new Set() };
    }
    const record = parsePartRecord(this.store, key, bytes);
    // Any date with an input of its own is kept once that is archived, which may have happened already.
    const dates = record?.isDated ? record.builds.filter((build) => build.key.own) : [];
    const permanent = refsIn([record && appliedIn(record), dates, record?.approved, record?.released]);
    const cached = refsIn([record?.builds, record?.failure, record?.builds.length && record.earlier]);
    // So that a late date is told of only once, and a failure stays on show.
    if (record?.lateIn ?? record?.failure) cached.add(key);
    return { permanent, cached };
  }
}
