import { readFile } from 'node:fs/promises';
import { formatPeriod } from '../../base/period';
import { sightingsIn } from '../../flights/airports/identities';
import { joinSettingsFor, recipeOf } from '../../flights/features/recipes';
import type { Source } from '../../flights/sources/records/records';
import { airportNamesOf } from '../../model/predictor/naming';
import { rawDigest } from '../../model/registry/identity';
import type { Candidate } from '../../model/registry/next-version';
import type { Settings } from '../../model/registry/records';
import type { FittedModel, ModelFile } from '../../model/scoring/model-file';
import type { Split } from '../../model/split/outputs';
import type { RunContext } from '../contract/outputs';
import type { RunOptions } from '../options/options';
import type { ChampionScorer, Trained } from './champion-scorer';
import { experimentOf } from './experiment';
import { usualWeekOf } from './usual-week';

function filesOf(sources: Source[]): ModelFile['madeBy']['files'] {
  return sources.map(({ name, digest }) => ({ path: name, digest }));
}

function settingsOf(options: RunOptions, split: Split): Settings {
  const { formula, ridge } = recipeOf(options);
  const { recipe, lead, ...join } = joinSettingsFor(options);
  // In the order in which they are stored and shown.
  return {
    recipe,
    formula,
    lead,
    ridge,
    ...join,
    maxIterations: options.maxIterations,
    test: formatPeriod(split.test),
    ...experimentOf(options, split),
  };
}

/** What the earlier steps made, as the registry takes it. */
export function candidateOf(context: RunContext, trained: Trained): Candidate {
  const { options, workspace, workflowId, earlier, signal } = context;
  const { download, readFlights, readWeather, exportPartitions, importBinary, split, fit, evaluate } = trained;
  const { months, airportsWithoutWeather } = exportPartitions;
  const settings = settingsOf(options, split);
  const periods = { train: split.train, test: split.test };
  const rows = { ...fit.rows, rejected: readFlights.sources.reduce((sum, { rejected }) => sum + rejected, 0) };
  // The mirrors' URLs are left out, since they may hold a password.
  const given = Object.entries({ ...options, ...settings })
    .filter(([name, value]) => value !== undefined && !name.endsWith('Url'))
    .map(([name, value]) => [name, typeof value === 'number' ? value : String(value)] as const);
  let loaded: Promise<ChampionScorer> | undefined;
  const scorer = (): Promise<ChampionScorer> =>
    (loaded ??= import('./champion-scorer').then(({ ChampionScorer }) => new ChampionScorer(context, trained)));

  return {
    facts: {
      name: options.name,
      workflowId,
      runStartedAt: context.runStartedAt ?? '',
      data: { raw: rawDigest(readFlights, readWeather), joined: importBinary.digest },
      settings,
      metrics: evaluate.evaluation.metrics,
      rows,
      fit: fit.fit,
      periods,
      months,
      warnings: earlier.warnings,
      downloaded: download,
    },
    madeBy: {
      settings: Object.fromEntries(given),
      files: filesOf([...readFlights.sources, ...readWeather.sources]),
    },
    tested: evaluate.evaluation,
    rule: { promotion: options.promotion, minTestRows: options.minTestRows, tolerance: options.promotionTolerance },

    async load() {
      const [model, sample] = await workspace.withFiles(
        [evaluate.model ?? fit.model, evaluate.sample],
        (paths) => Promise.all(paths.map((path) => readFile(path, 'utf8'))),
        signal,
      );
      const airports = airportNamesOf(trained.prepareWeather.months.flatMap((month) => month.airports));
      return { fitted: { ...(JSON.parse(model) as FittedModel), airports }, sample };
    },
    usualWeek: () => usualWeekOf(context, trained),
    compare: async (challenger, champion) => (await scorer()).compare(challenger, champion),
    measure: async (model, days) => (await scorer()).measure(model, days),
    async render(contents) {
      context.progress('writing the report');
      const { renderReport } = await import('../../model/report/render');
      const [{ evaluation }, coverage] = [evaluate, { months, airportsWithoutWeather }];
      const airports = sightingsIn(readFlights);
      return renderReport({ ...contents, evaluation, rows, periods, coverage, airports, steps: earlier.steps }, signal);
    },
  };
}
