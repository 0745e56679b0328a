// Publishes a step's parts: all in one folder, or each in the folder of its date or label.
import { groupBy } from '../../base/collections';
import { InputError } from '../../base/errors';
import { counted, someOf } from '../../base/wording';
import { hasLabels, type StepSpec } from '../graph-files/graph-file';
import { fillPath, placeholdersIn } from '../graph-files/templates';
import { Destination, type Publication, type Published } from '../publishing/destination';
import { type PublishedPlace, recordPublications } from '../publishing/history';
import { Targets } from '../publishing/targets';
import type { Ref } from '../store/workspace';
import { resultOf } from './decide';
import { filesOf } from './needs';
import type { Outcome, Shape } from './part';
import type { PartRun } from './run';

/** A step that builds nothing publishes nothing, and so removes nothing either. */
const isSkippedWhole = (outcomes: readonly Outcome[]): boolean =>
  outcomes.length > 0 && !outcomes.some(({ result }) => result);

export class StepPublisher {
  /** Whether each date or label has a folder of its own. */
  readonly isByPart: boolean;
  readonly template: string;
  private readonly targets: Targets;
  private readonly places: PublishedPlace[] = [];
  private readonly removed = { files: [] as string[], labels: [] as string[] };
  /** In a dry run: the folders that hold something else than the cache has for them. */
  private readonly behind: string[] = [];
  private readonly superseded: string[] = [];

  constructor(
    private readonly run: PartRun,
    private readonly spec: StepSpec,
    private readonly isLabelled: boolean,
  ) {
    this.template = fillPath(spec.publish!, run.graph.params).replace(/(?<=.)\/+$/, '');
    this.isByPart = placeholdersIn(spec.publish).some((name) => !Object.hasOwn(run.graph.params, name));
    this.targets = new Targets(run.workspace.store, run.pipeline, this.template);
  }

  /** Where it publishes, for people. */
  get path(): string {
    return this.destination(this.template).path;
  }

  /** Whether any of its folders holds what a run put there. */
  async hasPublished(): Promise<boolean> {
    for (const target of this.isByPart ? (await this.targets.read()).labels.keys() : [this.template])
      if (await this.destination(target).hasParts()) return true;
    return false;
  }

  /** Better now than after hours of work. */
  async checkAhead(): Promise<void> {
    if (!this.isByPart) await this.destination(this.template).checkAhead();
  }

  /** Notes its parts' folders before any is filled. */
  async announce(shapes: readonly Shape[]): Promise<void> {
    if (!this.isByPart) return;
    const groups = this.groupsOf(shapes);
    await this.targets.update((labels) => groups.forEach(([{ label }], target) => labels.set(target, label)));
  }

  /** The parts that share each folder. With `{date}`, those of a matrix do. */
  groupsOf<Part extends Pick<Shape, 'label' | 'date'>>(parts: readonly Part[]): Map<string, Part[]> {
    return groupBy(parts, ({ label, date }) =>
      fillPath(this.template, { label, date: this.run.dates[date ?? -1]?.label }),
    );
  }

  /** @param outcomes All the parts of one folder. A date that has no result now stays as it was published. */
  async publish(target: string, outcomes: readonly Outcome[]): Promise<void> {
    const destination = this.destination(target);
    const lacking = outcomes.filter(({ result, state }) => !result && state !== 'skipped');
    if (lacking.length && (!this.spec.isDated || this.isByPart)) return;
    if (isSkippedWhole(outcomes)) return;
    const before = lacking.length ? ((await destination.ledger())?.parts ?? {}) : {};
    const parts: Outcome[] = [];
    for (const outcome of outcomes) {
      const stays = !outcome.result && outcome.state !== 'skipped' && Object.hasOwn(before, outcome.label);
      const result = stays ? await resultOf(this.run, before[outcome.label]) : outcome.result;
      if (stays && !result && this.run.worker)
        throw new InputError(
          `${this.spec.step} can't publish, since ${outcome.label} was not built, and the cache no longer has what ${target} holds of it.`,
          'Run all the dates, once that one can be built.',
        );
      parts.push({ ...outcome, result });
    }
    // Within a date's folder, a part goes by what its label has beyond the date.
    const isLabelled = this.isByPart
      ? !this.template.includes('{label}') && Boolean(outcomes[0].matrix)
      : this.isLabelled;
    const inFolder = parts.flatMap((part) =>
      part.result
        ? { ...part, label: this.isByPart && isLabelled ? part.label.replace(/^[^/]*\//, '') : part.label }
        : [],
    );
    const publication: Publication = {
      files: filesOf(inFolder, isLabelled),
      parts: Object.fromEntries(inFolder.map(({ label, result }) => [label, result!.ref])),
      isLabelled,
    };
    if (!outcomes.length && !(await destination.ledger())) return;
    if (!this.run.worker) {
      const ledger = await destination.ledger();
      if (ledger && !lacking.length && !(await destination.isUpToDate(publication))) this.behind.push(target);
      if (ledger && !isLabelled)
        this.removed.files.push(
          ...Object.keys(ledger.files).filter((name) => ledger.files[name] && !Object.hasOwn(publication.files, name)),
        );
      return;
    }
    this.note(target, await destination.publish(publication));
    this.places.push({ target, isLabelled, parts: Object.entries(publication.parts) });
  }

  /** Takes away the folders of parts that the step no longer has, and of those that it skipped while it built others. */
  async withdrawOthers(outcomes: readonly Outcome[]): Promise<void> {
    if (!this.isByPart) return;
    const staying = isSkippedWhole(outcomes) ? outcomes : outcomes.filter(({ state }) => state !== 'skipped');
    const [present, { labels }] = [this.groupsOf(staying), await this.targets.read()];
    const gone = [...labels].filter(([target]) => !present.has(target));
    for (const [target, label] of gone) {
      const destination = this.destination(target);
      if (this.run.worker) this.note(target, await destination.withdraw());
      else if (await destination.hasParts()) this.removed.labels.push(label);
    }
    // A run that overlaps this one may yet fill those that are its own.
    if (!this.run.worker || !gone.length || (await this.run.hasOtherRun())) return;
    await this.targets.update((all) => gone.forEach(([target]) => all.delete(target)));
  }

  /** For a dry run: the parts that are published, and that the step no longer has. */
  async foreseeRemovals(labels: readonly string[]): Promise<void> {
    if (this.isByPart || !hasLabels(this.spec)) return;
    const present = new Set(labels);
    const published: Record<string, Ref> = (await this.destination(this.template).ledger())?.parts ?? {};
    for (const label of Object.keys(published)) if (!present.has(label)) this.removed.labels.push(label);
  }

  /** Records what was published, for `runs restore`. Resolves to what the user should hear. */
  async close(): Promise<string[]> {
    const { run, spec, template, superseded } = this;
    const { files, labels } = this.removed;
    if (run.worker && this.places.length)
      await recordPublications(run.workspace.store, run.records.id, { step: spec.step, places: this.places });
    const restore = 'Their last copy is kept, and `crosswind runs restore RUN` publishes what an earlier run did.';
    const removal = labels.length
      ? `${spec.step} ${run.worker ? 'removed' : 'would remove'} ${counted(labels.length, 'part')} from ${template}: ${someOf(labels)}. ${restore}`
      : files.length > 0 &&
        `${spec.step} ${run.worker ? 'removed' : 'would remove'} ${counted(files.length, 'file')} that it no longer makes from ${template}: ${someOf(files)}.`;
    const yielded =
      superseded.length > 0 &&
      `${spec.step} left ${someOf(superseded, 3)} alone, since a later run has published there.`;
    const renewal = !removal && this.behind.length > 0 && `${spec.step} would publish ${someOf(this.behind, 3)} again.`;
    return [removal, renewal, yielded].filter((warning) => typeof warning === 'string');
  }

  private destination(target: string): Destination {
    return new Destination(this.run, this.spec.step, target);
  }

  private note(target: string, published: Published): void {
    if (published.state === 'superseded') this.superseded.push(target);
    if (published.state !== 'changed') return;
    this.run.files.forget();
    this.removed.files = this.removed.files.concat(published.files);
    this.removed.labels = this.removed.labels.concat(published.labels);
  }
}
