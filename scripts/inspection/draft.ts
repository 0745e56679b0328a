import { InputError } from '../../core/base/errors';
import { jobHere } from '../../core/engine/threads/job';
import { draftFile, draftText, type Draft } from '../../core/flights/sources/inspect/draft';
import type { Invocation } from '../cli/action';
import type { Target } from './targets';

export async function printDraft(targets: Target[], cli: Invocation): Promise<void> {
  const drafts: Draft[] = [];
  for (const target of targets) {
    if (target.kind !== 'raw') continue;
    drafts.push(...(await target.lend((path) => draftFile({ path, name: target.path }, jobHere(cli.signal)))));
  }
  if (!drafts.length)
    throw new InputError('There is no table here to draft a mapping for.', 'Give files of flights or weather.');
  const mapping = draftText(drafts);
  cli.print({ mapping }, () => mapping);
}
