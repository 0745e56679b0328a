// The registry's models. It is the one part of the console's server that knows of the delay pipeline.
import { Hono } from 'hono';
import { InputError } from '../../core/base/errors';
import { Masker } from '../../core/engine/commands/secrets';
import { promote, rollBack } from '../../core/model/registry/champion';
import { surveyModels } from '../../core/model/registry/damage';
import { versionKey } from '../../core/model/registry/layout';
import { type Decision, isWaiting, VERSION_FILES, type VersionEntry } from '../../core/model/registry/records';
import { findEntry, findLedger } from '../../core/model/registry/resolve';
import { actionOf, standingOf } from '../models/texts';
import { bodyOf, textOf } from './body';
import { responseOf, storedFile } from './files';
import type { Project } from './project';

export interface ModelView {
  name: string;
  champion?: number;
  canRollBack: boolean;
  /** Oldest first, as are the decisions. */
  versions: (Omit<VersionEntry, 'data'> & { standing: string; isHeld: boolean })[];
  decisions: (Decision & { words: string })[];
}

export interface ModelsView {
  models: ModelView[];
  warnings: string[];
}

async function modelsOf({ cli }: Project): Promise<ModelsView> {
  const workspace = await cli.existingWorkspace();
  const { ledgers, warnings } = workspace ? await surveyModels(workspace.store) : { ledgers: [], warnings: [] };
  const models = ledgers.map((ledger) => ({
    name: ledger.name,
    champion: ledger.champions.at(-1),
    canRollBack: ledger.champions.length > 1,
    versions: ledger.versions.map((entry) => ({
      ...entry,
      standing: standingOf(ledger, entry),
      isHeld: isWaiting(ledger, entry),
    })),
    decisions: ledger.decisions.map((decision) => ({ ...decision, words: actionOf(decision) })),
  }));
  return { models, warnings };
}

export function modelRoutes(project: Project): Hono {
  const app = new Hono();
  app.get('/', async (context) => context.json(await modelsOf(project)));

  app.get('/:name/:version{\\d+}/:file{report|model|sample}', async (context) => {
    const workspace = await project.workspace();
    const ledger = await findLedger(workspace, context.req.param('name'));
    const { version } = findEntry(ledger, Number(context.req.param('version')));
    const kind = context.req.param('file') as keyof typeof VERSION_FILES;
    const name = `${ledger.name}-${version}-${VERSION_FILES[kind]}`;
    const [file] = await storedFile(workspace, versionKey(ledger.name, version, kind), name);
    return file ? responseOf(file, new Masker({})) : context.notFound();
  });

  app.post('/:name/:verb{promote|rollback}', async (context) => {
    const [workspace, { version, why }] = [await project.workspace(), await bodyOf(context)];
    const { name } = await findLedger(workspace, context.req.param('name'));
    const isPromotion = context.req.param('verb') === 'promote';
    if (isPromotion && typeof version !== 'number') throw new InputError('Which version?', 'Give its number.');
    const { champions } = await (isPromotion
      ? promote(workspace.store, name, version as number, textOf(why))
      : rollBack(workspace.store, name, undefined, textOf(why)));
    return context.json({ said: `${name}@${champions.at(-1)} is the champion. This holds until there is new data.` });
  });
  return app;
}
