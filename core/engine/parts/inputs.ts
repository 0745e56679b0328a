// The files that a step declares.
import { InputError } from '../../base/errors';
import type { StepSpec } from '../graph-files/graph-file';
import { realPathOf, splitPattern } from '../graph-files/paths';
import { fillGlob, isPerPart, widened } from '../graph-files/templates';
import type { Facts } from '../runs/part-records';
import { digestOfJson } from '../store/digest';
import { noMatch } from '../store/glob';
import { isWithin } from '../store/input-roots';
import { resolvePattern } from '../store/pattern';
import type { PartRun } from './run';
import { withoutExcluded } from './shapes';

/** With more files than this, a key has one digest for them all. */
export const MOST_FILES_NAMED = 32;

export const inBrief = (facts: Facts, name: string): Facts =>
  Object.keys(facts).length > MOST_FILES_NAMED ? { [name]: digestOfJson(facts) } : facts;

/** A step's `inputs`. */
export class DeclaredInputs {
  private readonly patterns: { shared: string[]; own: string[] };
  private listed?: { files: Promise<{ facts: Facts; brief: Facts }>; changesSeen: number };

  constructor(
    private readonly run: PartRun,
    private readonly spec: StepSpec,
  ) {
    const taken = spec.inputs.filter((pattern) => !pattern.startsWith('!'));
    this.patterns = { shared: taken.filter((pattern) => !isPerPart(pattern)), own: taken.filter(isPerPart) };
  }

  get hasOwn(): boolean {
    return this.patterns.own.length > 0;
  }

  /** Those that all its parts have. They are examined once, and again only if a step has changed a file among them. */
  shared(): Promise<{ facts: Facts; brief: Facts }> {
    const { files, graph } = this.run;
    const changed = files.changed.slice(this.listed?.changesSeen);
    const starts = changed.length
      ? this.patterns.shared.map((pattern) => splitPattern(files.folder, fillGlob(pattern, graph.params)).start)
      : [];
    const isAffected = starts.some((start) =>
      changed.some((path) => isWithin(path, start, '/') || isWithin(path, realPathOf(start), '/')),
    );
    this.listed = {
      files: (!isAffected && this.listed?.files) || this.listShared(),
      changesSeen: files.changed.length,
    };
    return this.listed.files;
  }

  /** Those with the part's date or label in their paths. `missing` is the first pattern that matches nothing. */
  async own(values: { label: string; date?: string }): Promise<{ facts: Facts; missing?: string }> {
    const { files, graph } = this.run;
    const facts: Facts = {};
    for (const template of this.patterns.own) {
      const wide = values.label.includes('/')
        ? undefined
        : resolvePattern(files.folder, widened(fillGlob(template, graph.params)));
      const pattern = fillGlob(template, { ...graph.params, ...values });
      const found = await files.matching(pattern, {
        place: this.spec.place,
        wide,
        onPassedOver: values.date ? () => undefined : undefined,
      });
      if (!Object.keys(found).length) return { facts, missing: pattern.replace(/\\(.)/g, '$1') };
      Object.assign(facts, found);
    }
    return { facts: withoutExcluded(facts, files.exclusionOf(this.spec, graph.params)) };
  }

  noMatch(pattern: string): InputError {
    return new InputError(noMatch(resolvePattern(this.run.folder, pattern), 'inputs').message, '', this.spec.place);
  }

  private async listShared(): Promise<{ facts: Facts; brief: Facts }> {
    const { files, graph } = this.run;
    const all: Facts = {};
    for (const pattern of this.patterns.shared.map((template) => fillGlob(template, graph.params))) {
      const found = await files.once(`inputs ${pattern}`, () => files.matching(pattern, { place: this.spec.place }));
      if (!Object.keys(found).length) throw this.noMatch(pattern);
      Object.assign(all, found);
    }
    const facts = withoutExcluded(all, files.exclusionOf(this.spec, graph.params));
    return { facts, brief: inBrief(facts, this.patterns.shared.join(' or ')) };
  }
}
