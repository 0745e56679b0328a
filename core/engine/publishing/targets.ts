// The folders that a `publish` with {date} or {label} has filled, so that one whose part has gone can be found.
import { parseJson } from '../../base/json';
import { PARTS, pipelineFolder } from '../runs/part-records';
import { digestOfBytes } from '../store/digest';
import { writeJson } from '../store/json';
import { newerFormat } from '../store/manifest';
import type { Store } from '../store/store';

/** `parts/PIPELINE/targets-DIGEST.json`, with each folder's label. */
interface Document {
  format: 1;
  targets: [target: string, label: string][];
}

export class Targets {
  private readonly key: string;

  constructor(
    private readonly store: Store,
    pipeline: string,
    template: string,
  ) {
    this.key = `${PARTS}/${pipelineFolder(pipeline)}/targets-${digestOfBytes(template)}.json`;
  }

  async read(): Promise<{ labels: Map<string, string>; tag?: string }> {
    const object = await this.store.read(this.key);
    const document = parseJson(object?.bytes) as Document | null | undefined;
    if (document && document.format > 1) throw newerFormat(this.store.locate(this.key), document.format);
    return { labels: new Map(document?.targets), tag: object?.tag };
  }

  /** `change` may add entries or delete them, but not both. */
  async update(change: (labels: Map<string, string>) => void): Promise<void> {
    for (;;) {
      const { labels, tag } = await this.read();
      const { size } = labels;
      change(labels);
      const document: Document = { format: 1, targets: [...labels] };
      if (labels.size === size || (await writeJson(this.store, this.key, document, tag ? { tag } : 'absent'))) return;
    }
  }
}
