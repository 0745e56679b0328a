import { setTimeout as sleep } from 'node:timers/promises';
import { groupBy } from '../../base/collections';
import { InputError, messageOf, nameOf } from '../../base/errors';
import { clipped } from '../../base/wording';
import type { Logger } from '../../engine/steps/step';
import { isUrl } from '../../engine/store/pattern';
import type { Workspace } from '../../engine/store/workspace';
import { outcomeOf } from '../../flights/features/outcome';
import { readLedgers } from '../../model/registry/ledger';
import { DEFAULT_NAME } from '../../model/registry/model-name';
import type { Ledger } from '../../model/registry/records';
import { findEntry } from '../../model/registry/resolve';
import { readModel } from '../../model/registry/versions';
import { weekOf } from '../../model/registry/weeks';
import type { ScoringContext } from '../batch/context';
import { Answerer } from './answerer';
import { QuestionError, checkListLength, parseQuestion, type Answer, type Choices, type Served } from './question';
import type { RecentReports } from './recent-reports';
import { Surroundings } from './surroundings';
import { forgetStale, listFiles, type Listing } from './watched-files';

export interface DeskSetup {
  /** Has the models. */
  registry: Workspace;
  /** Its workspace is only a cache of what was read. */
  context: ScoringContext;
  /** Answers the questions that name no model. */
  model?: string;
  recent?: RecentReports;
  log: Logger;
}

/** A version in memory, with the files as it last read them. */
interface Loaded {
  answerer: Answerer;
  around: Surroundings;
}

/** Versions that were asked for by number, beside the champions. */
const MOST_NUMBERED = 4;
/** A bucket charges for each look. */
const LOOK_EVERY_MS = { folder: 500, bucket: 10_000 };

/** Answers questions from memory. What is new in the registry or the files is made ready aside, and then swapped in. */
export class Desk {
  private ledgers = new Map<string, Ledger>();
  /** By name. A champion that can't answer has the reason. */
  private readonly champions = new Map<string, { version: number; loaded?: Loaded; problem?: string }>();
  private readonly numbered = new Map<string, Promise<Loaded>>();
  /** What was last logged of each thing that goes on failing. */
  private readonly faults = new Map<string, string>();

  private constructor(
    private readonly setup: DeskSetup,
    private listing: Listing,
  ) {}

  /** Fails if the files can't be read, or no model can answer. */
  static async open(setup: DeskSetup): Promise<Desk> {
    const desk = new Desk(setup, await listFiles(setup.context));
    desk.listing.warnings.forEach((text) => setup.log.warn(text));
    await desk.takeChampions(true);
    const [first] = desk.ledgers.keys();
    if (!first) {
      const remedy = 'Run crosswind train, or name another workspace with --workspace.';
      throw new InputError(`The workspace ${setup.registry.location} has no model yet.`, remedy);
    }
    if (setup.model || ![...desk.champions.values()].some(({ loaded }) => loaded))
      await desk.find(setup.model ?? first);
    return desk;
  }

  /** Looks for news until the context's signal aborts. */
  async watch(): Promise<void> {
    const { registry, context } = this.setup;
    const { weather = '', flights = '' } = context.options;
    const every = async (places: string[], what: string, look: () => Promise<void>): Promise<void> => {
      const ms = LOOK_EVERY_MS[places.some(isUrl) ? 'bucket' : 'folder'];
      while (await sleep(ms, true, { signal: context.signal, ref: false }).catch(() => false)) {
        await look().then(
          () => this.faults.delete(what),
          (error: unknown) => this.tell(what, `${what} could not be read, so the last serve on. ${messageOf(error)}`),
        );
      }
    };
    await Promise.all([
      every([registry.location], 'The models', () => this.takeChampions()),
      every([weather, flights], 'The files', () => this.takeFiles()),
    ]);
  }

  async predict(given: unknown): Promise<Answer> {
    const question = parseQuestion(given);
    const { answerer, around } = await this.find(question.model ?? undefined);
    return answerer.answer(question, around, this.setup.recent);
  }

  async predictAll(list: readonly unknown[]): Promise<Answer[]> {
    checkListLength(list);
    // Only a few versions and months stay in memory, so those of a kind are asked together.
    const kinds = list.map((given) => {
      const { model, at } = (given ?? {}) as Record<string, unknown>;
      return `${typeof model === 'string' && model} ${typeof at === 'string' && at.slice(0, 7)}`;
    });
    const answers = new Array<Answer>(list.length);
    for (const places of groupBy(list.keys(), (place) => kinds[place]).values()) {
      for (const place of places) {
        try {
          answers[place] = await this.predict(list[place]);
        } catch (error) {
          throw error instanceof QuestionError ? error.at(place) : error;
        }
      }
    }
    return answers;
  }

  models(): Served[] {
    const usual = this.defaultModel()?.split('@')[0];
    return [...this.champions].map(([name, { version, problem }]) => {
      const { column, event } = outcomeOf(this.ledgers.get(name)?.versions.at(-1)?.settings.outcome);
      return { name, version, outcome: column, event, default: name === usual, ...(problem && { problem }) };
    });
  }

  async choices(model?: string): Promise<Choices> {
    return (await this.find(model)).answerer.choices();
  }

  private defaultModel(): string | undefined {
    const { ledgers } = this;
    if (this.setup.model || ledgers.has(DEFAULT_NAME)) return this.setup.model ?? DEFAULT_NAME;
    return ledgers.size === 1 ? [...ledgers.keys()][0] : undefined;
  }

  /** Only a name that the registry lists ever reaches the store. */
  private async find(asked?: string): Promise<Loaded> {
    const text = asked || (this.defaultModel() ?? '');
    const ready = this.champions.get(text)?.loaded;
    if (ready) return ready;
    const [named, number, ...more] = text.split(/@v?/);
    const ledger = more.length ? undefined : this.ledgers.get(named || (this.defaultModel()?.split('@')[0] ?? ''));
    if (!ledger) {
      const problem = named ? `There is no model ${clipped(text, 80)}.` : 'model is missing, and there are several.';
      throw new QuestionError(
        'model',
        problem,
        `Name one of: ${[...this.ledgers.keys()].join(', ')}.`,
        named ? 404 : 400,
      );
    }
    const champion = this.champions.get(ledger.name);
    let status: QuestionError['status'] = 404;
    try {
      const version =
        number === undefined && champion
          ? champion.version
          : findEntry(ledger, number === undefined ? undefined : Number(number)).version;
      status = 409;
      if (version !== champion?.version) return await this.findNumbered(ledger.name, version);
      if (champion.loaded) return champion.loaded;
      throw new InputError(champion.problem!, '');
    } catch (error) {
      if (nameOf(error) !== 'InputError') throw error;
      throw new QuestionError('model', `The model can't answer. ${messageOf(error)}`, '', status);
    }
  }

  private findNumbered(name: string, version: number): Promise<Loaded> {
    const key = `${name}@${version}`;
    const found = this.numbered.get(key);
    if (found) return found;
    if (this.numbered.size === MOST_NUMBERED) this.numbered.delete([...this.numbered.keys()][0]);
    const loading = this.answererOf(name, version).then((answerer) => this.withFiles(answerer));
    loading.catch(() => this.numbered.delete(key));
    this.numbered.set(key, loading);
    return loading;
  }

  private async answererOf(name: string, version: number): Promise<Answerer> {
    const { registry, context, recent } = this.setup;
    const model = await readModel(registry.store, name, version);
    const answerer = await Answerer.open(model, await weekOf(model, registry.store), context);
    // One request for all airports is kinder to the site than one for each question.
    recent?.want(answerer.week.airports.flatMap(({ code }) => code ?? []));
    return answerer;
  }

  /** @param isStrict Whether files that can't be read are an error. If not, the version starts without them. */
  private async withFiles(answerer: Answerer, isStrict = false): Promise<Loaded> {
    const { listing } = this;
    const around = await this.read(answerer, listing).catch((error: unknown) => {
      if (isStrict) throw error;
      this.tell('The files', `The files could not be read. ${messageOf(error)}`);
      const options = { ...listing.context.options, weather: undefined, flights: undefined, stations: undefined };
      return Surroundings.open(answerer, { ...listing.context, options });
    });
    return listing === this.listing ? { answerer, around } : this.withFiles(answerer);
  }

  private async read(answerer: Answerer, { context }: Listing, months: string[] = []): Promise<Surroundings> {
    const around = await Surroundings.open(answerer, context);
    for (const month of new Set([...months, around.lastMonth ?? ''])) {
      const { problem } = await around.of(month);
      if (problem) throw new InputError(problem, '');
    }
    if (around.warnings.length) this.tell('Warnings', around.warnings.join(' '));
    return around;
  }

  private async takeChampions(isFirst = false): Promise<void> {
    const { registry, log } = this.setup;
    const faults: InputError[] = [];
    const ledgers = new Map(
      (await readLedgers(registry.store, (fault) => faults.push(fault))).map((it) => [it.name, it]),
    );
    for (const [name, ledger] of ledgers) {
      const [version, before] = [ledger.champions.at(-1), this.champions.get(name)];
      if (version === undefined || (version === before?.version && before.loaded)) continue;
      const opened = await this.answererOf(name, version).catch((error: unknown) => {
        if (nameOf(error) !== 'InputError') throw error;
        return messageOf(error);
      });
      // The version before it was replaced on purpose, so it doesn't answer in its stead.
      if (typeof opened === 'string') {
        this.champions.set(name, { version, problem: opened });
        if (!isFirst) this.tell(`${name}@${version}`, opened);
      } else {
        this.champions.set(name, { version, loaded: await this.withFiles(opened, isFirst) });
        if (!isFirst) log.info(`${name}@${version} answers from now on.`);
      }
    }
    // A ledger that can't be read just now is no reason to forget its model.
    this.ledgers = faults.length ? new Map([...this.ledgers, ...ledgers]) : ledgers;
    for (const name of this.champions.keys()) if (!this.ledgers.has(name)) this.champions.delete(name);
    if (faults.length && !(isFirst && ledgers.size)) throw faults[0];
  }

  private async takeFiles(): Promise<void> {
    const listing = await listFiles(this.setup.context);
    if (listing.stamp === this.listing.stamp) return;
    // Whatever comes of it, these very files are not tried again.
    this.listing = listing;
    const numbered = await Promise.all([...this.numbered.values()].map((loading) => loading.catch(() => undefined)));
    const all = [...[...this.champions.values()].map(({ loaded }) => loaded), ...numbered].flatMap((it) => it ?? []);
    const sources = (): Surroundings['sources'] => all.flatMap(({ around }) => around.sources);
    const before = sources();
    for (const loaded of all) loaded.around = await this.read(loaded.answerer, listing, loaded.around.loadedMonths);
    await forgetStale(listing.context, before, sources());
    this.setup.log.info('The files have changed, and have been read again.');
  }

  private tell(what: string, text: string): void {
    if (this.faults.get(what) !== text && !this.setup.context.signal.aborted) this.setup.log.warn(text);
    this.faults.set(what, text);
  }
}
