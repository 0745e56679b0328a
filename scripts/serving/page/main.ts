// The page's script. tools/build.mjs bundles this folder for the browser.
import type { Choices, Question, Served } from '../../../core/pipeline/asking/question';
import { answerView, type OtherOutcome } from './answer';
import { byId, make } from './elements';
import { annotate, offer, readQuestion, showByField } from './fields';
import { Problem, Service } from './service';

const TOKEN_KEY = 'crosswind-token';
const [unlock, form, result] = ['unlock', 'question', 'answer'].map((id) => byId<HTMLElement>(id));
const waiting = [...result.childNodes];

let service = new Service();
let choices: Choices | undefined;
/** Counts the questions, so that a slow answer can't replace a later one's. */
let asked = 0;

/** A browser may forbid storage. The token then lasts only as long as the page. */
function stored(token?: string): string | undefined {
  try {
    if (token !== undefined) sessionStorage.setItem(TOKEN_KEY, token);
    return sessionStorage.getItem(TOKEN_KEY) ?? undefined;
  } catch {
    return undefined;
  }
}

function setLocked(isLocked: boolean): void {
  [unlock.hidden, form.hidden] = [!isLocked, isLocked];
}

function fail(error: unknown): void {
  const problem = error instanceof Problem ? error : new Problem(`Something went wrong: ${String(error)}`);
  if (problem.field === 'token') setLocked(true);
  if (!showByField(problem)) return result.replaceChildren(make('p.problem', problem.message));
  result.replaceChildren(...waiting);
  byId(problem.field!).focus();
}

/** The models that answer now, the chosen one first. It brings the form's lists up to date with them. */
async function refresh(): Promise<{ models: Served[]; choices: Choices }> {
  const all = await service.models();
  const usable = all.filter(({ problem }) => !problem);
  if (!usable.length) throw new Problem(all[0]?.problem ?? 'The workspace has no model in use yet.');
  const picker = byId<HTMLSelectElement>('model');
  const rankOf = (model: Served): number =>
    [model.name === picker.value, model.default, model.outcome === 'ArrDel15', true].indexOf(true);
  const models = [...usable].sort((a, b) => rankOf(a) - rankOf(b));
  const optionOf = (model: Served): HTMLOptionElement =>
    new Option(`${model.name}: it ${model.event}`, model.name, false, model === models[0]);
  picker.replaceChildren(...usable.map(optionOf));
  byId('model-field').hidden = new Set(usable.map(({ outcome }) => outcome)).size === usable.length;
  const latest = await service.choices(models[0]);
  if (latest !== choices) offer((choices = latest));
  return { models, choices: latest };
}

async function otherOutcome(model: Served, question: Question): Promise<OtherOutcome> {
  try {
    const { airports } = await service.choices(model);
    const unknown = [question.from, question.to].find((end) => !airports.some(({ code }) => code === end));
    if (unknown) return { model, answer: `Its model doesn't know ${unknown}.` };
    return { model, answer: await service.predict(question, model) };
  } catch (error) {
    return { model, answer: (error as Error).message };
  }
}

async function answerForm(): Promise<HTMLElement | undefined> {
  const { models, choices } = await refresh();
  const question = readQuestion(choices);
  if (!question) return undefined;
  const [model, ...rest] = models.filter((one) => one === models.find(({ outcome }) => outcome === one.outcome));
  const [answer, others] = await Promise.all([
    service.predict(question, model),
    Promise.all(rest.map((other) => otherOutcome(other, question))),
  ]);
  return answerView({ question, choices, model, answer, others });
}

async function ask(): Promise<void> {
  const turn = ++asked;
  result.setAttribute('aria-busy', 'true');
  const outcome = await answerForm().catch((error: unknown) => ({ error }));
  if (turn !== asked) return;
  result.removeAttribute('aria-busy');
  if (outcome && 'error' in outcome) return fail(outcome.error);
  result.replaceChildren(...(outcome ? [outcome] : waiting));
  // On a phone the answer lies below the form.
  if (outcome) result.scrollIntoView({ block: 'nearest' });
}

async function enter(token?: string): Promise<void> {
  if (token !== undefined && !/^[!-~]+$/.test(token))
    throw new Problem('Give the token, which has no spaces.', 'token');
  service = new Service(token);
  await refresh();
  stored(token);
  setLocked(false);
  if (token) byId('carrier').focus();
}

function onSubmit(target: HTMLElement, act: () => Promise<void>): void {
  target.addEventListener('submit', (event) => {
    event.preventDefault();
    act().catch(fail);
  });
}

onSubmit(unlock, () => enter(byId('token').value.trim()));
onSubmit(form, ask);
document.addEventListener('input', ({ target }) => annotate((target as HTMLElement).id, choices));
byId('model').addEventListener('change', () => void refresh().catch(fail));

// The coming hour's end, on the reader's clock.
const soon = new Date(Date.now() + 3_600_000 - 60_000 * new Date().getTimezoneOffset());
byId('at').value ||= `${soon.toISOString().slice(0, 13)}:00`;

const needsToken = document.body.dataset.access === 'token';
setLocked(needsToken);
if (needsToken && !stored()) byId('token').focus();
else enter(needsToken ? stored() : undefined).catch(fail);
