import { readFile } from 'node:fs/promises';
import { daysOf } from '../../base/calendar';
import { formatPeriod } from '../../base/period';
import { sightingsIn } from '../../flights/airports/identities';
import { lookupsOf, rostersOf } from '../../flights/airports/roster';
import { joinSettingsFor, recipeOf } from '../../flights/features/recipes';
import type { Source } from '../../flights/sources/records/records';
import { overlaps } from '../../flights/tables/months';
import { rawDigest } from '../../model/registry/identity';
import type { Settings } from '../../model/registry/records';
import type { Candidate } from '../../model/registry/register';
import type { FittedModel, ModelFile } from '../../model/scoring/model-file';
import type { Split } from '../../model/split/outputs';
import type { Outputs, RunContext } from '../contract/outputs';
import type { RunOptions } from '../options/options';

export type Trained = Omit<Outputs, 'persistModel'>;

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
  };
}

/** What the earlier steps made, as the registry takes it. */
export function candidateOf(context: RunContext, trained: Trained): Candidate {
  const { options, workspace, workflowId, earlier, signal } = context;
  const { readFlights, readWeather, exportPartitions, importBinary, split, fit, evaluate } = trained;
  const { months, airportsWithoutWeather } = exportPartitions;
  const settings = settingsOf(options, split);
  const periods = { train: split.train, test: split.test };
  const rows = { ...fit.rows, rejected: readFlights.sources.reduce((sum, { rejected }) => sum + rejected, 0) };
  // The mirrors' URLs are left out, since they may hold a password.
  const given = Object.entries(options).filter(([name, value]) => value !== undefined && !name.endsWith('Url'));

  return {
    facts: {
      name: options.name,
      workflowId,
      runStartedAt: earlier.steps[0]?.startedAt ?? '',
      data: { raw: rawDigest(readFlights, readWeather), joined: importBinary.digest },
      settings,
      metrics: evaluate.evaluation.metrics,
      rows,
      fit: fit.fit,
      periods,
      months,
      warnings: earlier.warnings,
    },
    madeBy: {
      settings: { ...Object.fromEntries(given), ...settings },
      files: filesOf([...readFlights.sources, ...readWeather.sources]),
    },
    tolerance: options.promotionTolerance,

    async load() {
      const [model, sample] = await workspace.withFiles(
        [fit.model, evaluate.sample],
        (paths) => Promise.all(paths.map((path) => readFile(path, 'utf8'))),
        signal,
      );
      return { fitted: JSON.parse(model) as FittedModel, sample };
    },
    async compare(challenger, champion) {
      context.progress('comparing with the champion');
      const { compareModels } = await import('../../model/evaluation/compare');
      const rosters = [...rostersOf(readFlights, lookupsOf(readFlights, readWeather))];
      const airports = rosters.flatMap(([month, roster]) => (overlaps(daysOf(month), split.test) ? roster : []));
      const ground = { binary: importBinary, split, airports, measured: evaluate.evaluation };
      return compareModels(context, ground, challenger, champion);
    },
    async render(contents) {
      context.progress('writing the report');
      const { renderReport } = await import('../../model/report/render');
      const [{ evaluation }, coverage] = [evaluate, { months, airportsWithoutWeather }];
      const airports = sightingsIn(readFlights);
      return renderReport({ ...contents, evaluation, rows, periods, coverage, airports, steps: earlier.steps }, signal);
    },
  };
}
