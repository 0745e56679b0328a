import { setTimeout as sleep } from 'node:timers/promises';
import { isoDate } from '../../base/calendar';
import { groupBy } from '../../base/collections';
import { InputError, messageOf, nameOf } from '../../base/errors';
import { inTurns } from '../../base/take-turns';
import { clipped } from '../../base/wording';
import type { Logger } from '../../engine/steps/step';
import { isUrl } from '../../engine/store/pattern';
import type { Workspace } from '../../engine/store/workspace';
import { BASES } from '../../flights/features/basis';
import { outcomeOf } from '../../flights/features/outcome';
import { readLedgers } from '../../model/registry/ledger';
import { DEFAULT_NAME } from '../../model/registry/model-name';
import { entryOf, type Ledger } from '../../model/registry/records';
import { findEntry } from '../../model/registry/resolve';
import { readModel } from '../../model/registry/versions';
import { weekOf } from '../../model/registry/weeks';
import type { ScoringContext } from '../batch/context';
import { Answerer } from './answerer';
import { answerConnection } from './connection';
import { FileKeeper, type Loaded } from './file-keeper';
import { NumberedVersions } from './numbered-versions';
import {
  QuestionError,
  checkListLength,
  parseConnection,
  parseQuestion,
  wrongValue,
  type Answer,
  type Asked,
  type Choices,
  type ConnectionAnswer,
  type RouteAnswer,
  type Served,
} from './question';
import type { RecentReports } from './recent-reports';
import { listFiles, type Listing } from './watched-files';

export interface ServiceSetup {
  /** Has the models. */
  registry: Workspace;
  /** Its workspace is only a cache of what was read. */
  context: ScoringContext;
  /** Answers the questions that name no model. */
  model?: string;
  recent?: RecentReports;
  log: Logger;
}

/** A bucket charges for each look. */
const LOOK_EVERY_MS = { folder: 500, bucket: 10_000 };

/** A number alone may have been given again, in a registry that was removed and made anew. */
const stampOf = (ledger: Ledger, version: number): string =>
  `${ledger.name}@${version} ${entryOf(ledger, version)?.createdAt}`;

/** Answers questions from memory. What is new in the registry or the files is made ready aside, and then swapped in. */
export class PredictionService {
  private readonly ledgers = new Map<string, Ledger>();
  /** By name. A champion that can't answer has the reason, and no stamp. */
  private readonly champions = new Map<
    string,
    { version: number; stamp?: string; loaded?: Loaded; problem?: string }
  >();
  private readonly numbered = new NumberedVersions((loaded) => this.drop(loaded));
  /** Answers the questions that name no model. It stays for as long as the registry has it. */
  private usual?: string;
  /** The version of that name which the setup asks for. It stays whatever becomes of the registry. */
  private pinned?: Loaded;
  private readonly files: FileKeeper;
  /** What was last logged of each thing that goes on failing. */
  private readonly faults = new Map<string, string>();

  private constructor(
    private readonly setup: ServiceSetup,
    listing: Listing,
  ) {
    this.usual = setup.model?.split('@')[0] || undefined;
    this.files = new FileKeeper(setup.context, listing, (text) => this.tell('Warnings', text));
  }

  /** Fails if the files can't be read, or no model can answer. */
  static async open(setup: ServiceSetup): Promise<PredictionService> {
    const listing = await listFiles(setup.context);
    listing.warnings.forEach((text) => setup.log.warn(text));
    const service = new PredictionService(setup, listing);
    await service.takeChampions(true);
    const [first] = service.ledgers.keys();
    if (!first) {
      const remedy = 'Run crosswind train, or name another workspace with --workspace.';
      throw new InputError(`The workspace ${setup.registry.location} has no model yet.`, remedy);
    }
    if (setup.model?.includes('@')) {
      service.pinned = await service.find(setup.model, true);
      service.numbered.clear();
    } else if (setup.model || ![...service.champions.values()].some(({ loaded }) => loaded)) {
      await service.find(setup.model ?? first);
    }
    return service;
  }

  /** Looks for news until the context's signal aborts. */
  async watch(): Promise<void> {
    const { registry, context, log } = this.setup;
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
      every([weather, flights], 'The files', async () => {
        if (await this.files.refresh()) log.info('The files have changed, and have been read again.');
      }),
    ]);
  }

  async predict(given: unknown): Promise<Answer | RouteAnswer> {
    const question = parseQuestion(given);
    const { answerer, inputs } = await this.find(question.model ?? undefined);
    return answerer.ask(question, inputs, this.setup.recent);
  }

  async connection(given: unknown): Promise<ConnectionAnswer> {
    const question = parseConnection(given);
    const [model, other] = new Set([question, question.first, question.second].flatMap((one) => one.model || []));
    if (other) throw new QuestionError('model', 'The two flights name different models.', 'Name one.');
    const { answerer, inputs } = await this.find(model);
    return answerConnection(answerer, question, inputs, this.setup.recent);
  }

  async predictAll(list: readonly unknown[]): Promise<Answer[]> {
    checkListLength(list);
    // Only a few versions and months stay in memory, so those of a kind are asked together.
    const kinds = list.map((given) => {
      const { model, at } = (given ?? {}) as Record<string, unknown>;
      return `${typeof model === 'string' && model} ${typeof at === 'string' && at.slice(0, 7)}`;
    });
    const answers = new Array<Answer>(list.length);
    await inTurns([...groupBy(list.keys(), (place) => kinds[place]).values()].flat(), async (place) => {
      try {
        const answer = await this.predict(list[place]);
        if ('flights' in answer)
          throw wrongValue(
            'at',
            (list[place] as Asked).at,
            'A list takes single flights: give a time or a flight number.',
          );
        answers[place] = answer;
      } catch (error) {
        throw error instanceof QuestionError ? error.at(place) : error;
      }
    });
    return answers;
  }

  models(): Served[] {
    const served = new Map(this.champions);
    const { pinned } = this;
    if (pinned)
      served.set(pinned.answerer.identity.name, { version: pinned.answerer.identity.version, loaded: pinned });
    return [...served].map(([name, { version, loaded, problem }]) => {
      const ledger = this.ledgers.get(name);
      const entry = ledger && entryOf(ledger, version);
      const { column, event } = outcomeOf(loaded?.answerer.identity.outcome ?? entry?.settings.outcome);
      const known = loaded && {
        dataUntil: isoDate(Math.max(...loaded.answerer.week.days)),
        noBetterThanChance: loaded.answerer.withoutSkill ?? (entry && entry.metrics.auc <= 0.5 ? [...BASES] : []),
      };
      return {
        name,
        version,
        outcome: column,
        event,
        default: name === this.usual,
        ...known,
        ...(problem && { problem }),
      };
    });
  }

  async choices(model?: string): Promise<Choices> {
    return (await this.find(model)).answerer.finder.choices;
  }

  private chooseUsual(): void {
    const { ledgers, usual } = this;
    if (usual && (this.setup.model || ledgers.has(usual))) return;
    this.usual = ledgers.has(DEFAULT_NAME) ? DEFAULT_NAME : ledgers.size === 1 ? [...ledgers.keys()][0] : undefined;
  }

  /** Only a name that the registry lists ever reaches the store. */
  private async find(asked?: string, isStrict = false): Promise<Loaded> {
    const { pinned, usual = '' } = this;
    const text = asked || usual;
    const ready = (asked ? undefined : pinned) ?? this.champions.get(text)?.loaded;
    if (ready) return ready;
    const [named, number, ...more] = text.split(/@v?/);
    const name = more.length ? '' : named || usual;
    if (name === usual && pinned?.answerer.identity.version === Number(number)) return pinned;
    const ledger = this.ledgers.get(name);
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
      if (version !== champion?.version) return await this.findNumbered(ledger, version, isStrict);
      if (champion.loaded) return champion.loaded;
      throw new InputError(champion.problem!, '');
    } catch (error) {
      if (nameOf(error) !== 'InputError') throw error;
      throw new QuestionError('model', `The model can't answer. ${messageOf(error)}`, '', status);
    }
  }

  private findNumbered(ledger: Ledger, version: number, isStrict: boolean): Promise<Loaded> {
    return this.numbered.find(stampOf(ledger, version), async () =>
      this.files.add(await this.answererOf(ledger.name, version), isStrict),
    );
  }

  private async answererOf(name: string, version: number): Promise<Answerer> {
    const { registry, context, recent } = this.setup;
    const model = await readModel(registry.store, name, version);
    const answerer = await Answerer.open(model, await weekOf(model, registry.store), context);
    // One request for all airports is kinder to the site than one for each question.
    recent?.want(answerer.week.airports);
    return answerer;
  }

  private drop(loaded?: Loaded): void {
    if (loaded && loaded !== this.pinned) this.files.drop(loaded);
  }

  private async takeChampions(isFirst = false): Promise<void> {
    const faults: unknown[] = [];
    const ledgers = await readLedgers(this.setup.registry.store, (fault) => faults.push(fault));
    // A ledger that can't be read just now is no reason to forget its model.
    for (const name of faults.length ? [] : this.ledgers.keys()) {
      if (ledgers.some((ledger) => ledger.name === name)) continue;
      this.drop(this.champions.get(name)?.loaded);
      this.champions.delete(name);
      this.ledgers.delete(name);
    }
    for (const ledger of ledgers) {
      await this.takeChampion(ledger, isFirst).catch((error: unknown) => {
        if (isFirst) throw error;
        faults.push(error);
      });
    }
    this.chooseUsual();
    if (faults.length && !(isFirst && ledgers.length)) throw faults[0];
  }

  /** A ledger and its champion change together, so no question sees one without the other. */
  private async takeChampion(ledger: Ledger, isFirst: boolean): Promise<void> {
    const { name } = ledger;
    const [version, before] = [ledger.champions.at(-1), this.champions.get(name)];
    if (version !== undefined && stampOf(ledger, version) !== before?.stamp) {
      const opened = await this.answererOf(name, version).catch((error: unknown) => {
        if (nameOf(error) !== 'InputError') throw error;
        return messageOf(error);
      });
      // The version before it was replaced on purpose, so it doesn't answer in its stead.
      if (typeof opened === 'string') {
        this.champions.set(name, { version, problem: opened });
        if (!isFirst) this.tell(`${name}@${version}`, opened);
      } else {
        const loaded = await this.files.add(opened, isFirst);
        this.champions.set(name, { version, stamp: stampOf(ledger, version), loaded });
        if (!isFirst) this.setup.log.info(`${name}@${version} answers from now on.`);
      }
      this.drop(before?.loaded);
    }
    this.ledgers.set(name, ledger);
  }

  private tell(what: string, text: string): void {
    if (this.faults.get(what) !== text && !this.setup.context.signal.aborted) this.setup.log.warn(text);
    this.faults.set(what, text);
  }
}
