// The page's script. tools/build.mjs bundles this folder for the browser.
import type { Choices, Served } from '../../../core/pipeline/asking/question';
import { byId, make } from './elements';
import { annotate, offer, readForm, showByField, showForm, typedValues } from './fields';
import { FORMS, addressOf, questionIn, type Kind, type Values } from './forms';
import { ASK } from './questions';
import { Problem, Service } from './service';

const TOKEN_KEY = 'crosswind-token';
const [unlock, form, result] = ['unlock', 'question', 'answer'].map((id) => byId<HTMLElement>(id));
const waiting = [...result.childNodes];

let service = new Service();
let choices: Choices | undefined;
let kind: Kind = 'flight';
/** What was typed in any form, which the others take over. */
let typed: Values = {};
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
async function refresh(wanted = byId('model').value): Promise<{ models: Served[]; choices: Choices }> {
  const all = await service.models();
  const usable = all.filter(({ problem }) => !problem);
  if (!usable.length) throw new Problem(all[0]?.problem ?? 'The workspace has no model in use yet.');
  const picker = byId<HTMLSelectElement>('model');
  const rankOf = (model: Served): number =>
    [model.name === wanted, model.default, model.outcome === 'ArrDel15', true].indexOf(true);
  const models = [...usable].sort((a, b) => rankOf(a) - rankOf(b));
  const optionOf = (model: Served): HTMLOptionElement =>
    new Option(`${model.name}: it ${model.event}`, model.name, false, model === models[0]);
  picker.replaceChildren(...usable.map(optionOf));
  byId('model-field').hidden = new Set(usable.map(({ outcome }) => outcome)).size === usable.length;
  const latest = await service.choices(models[0]);
  if (latest !== choices) offer((choices = latest));
  return { models, choices: latest };
}

async function answerForm(): Promise<{ view: HTMLElement; address: string } | undefined> {
  const { models: all, choices } = await refresh();
  const read = readForm(choices);
  if (!read) return undefined;
  const models = all.filter((one) => one === all.find(({ outcome }) => outcome === one.outcome));
  const values = { ...read, model: models[0].default ? '' : models[0].name };
  const address = addressOf(kind, values);
  return { view: await ASK[kind](values, { service, models, choices }), address };
}

/** @param isNew Whether the answer gets an entry of its own in the browser's history. */
async function ask(isNew = true): Promise<void> {
  const turn = ++asked;
  result.setAttribute('aria-busy', 'true');
  const outcome = await answerForm().catch((error: unknown) => ({ error }));
  if (turn !== asked) return;
  result.removeAttribute('aria-busy');
  if (outcome && 'error' in outcome) return fail(outcome.error);
  result.replaceChildren(...(outcome ? [outcome.view] : waiting));
  if (!outcome) return;
  if (outcome.address !== location.search) history[isNew ? 'pushState' : 'replaceState'](null, '', outcome.address);
  // On a phone the answer lies below the form.
  result.scrollIntoView({ block: 'nearest' });
}

function show(next: Kind, values: Values): void {
  // Today, on the reader's clock.
  const today = new Date(Date.now() - 60_000 * new Date().getTimezoneOffset()).toISOString().slice(0, 10);
  [kind, typed] = [next, { date: today, ...values }];
  asked++;
  result.removeAttribute('aria-busy');
  result.replaceChildren(...waiting);
  for (const tab of byId('kinds').children) tab.setAttribute('aria-pressed', String(tab.id === `ask-${kind}`));
  showForm(kind, typed, choices);
}

function tabView(own: Kind): HTMLElement {
  const tab = Object.assign(make('button', FORMS[own].tab), { type: 'button', id: `ask-${own}` });
  tab.addEventListener('click', () => show(own, { ...typed, ...typedValues() }));
  return tab;
}

/** Shows the question in the page's address, and answers it. */
async function follow(): Promise<void> {
  const { kind, values } = questionIn(location.search);
  await refresh(values.model ?? '');
  show(kind ?? 'flight', values);
  setLocked(false);
  if (kind) await ask(false);
}

async function enter(token?: string): Promise<void> {
  if (token !== undefined && !/^[!-~]+$/.test(token))
    throw new Problem('Give the token, which has no spaces.', 'token');
  service = new Service(token);
  await follow();
  stored(token);
  if (token && !location.search) byId('carrier').focus();
}

function onSubmit(target: HTMLElement, act: () => Promise<void>): void {
  target.addEventListener('submit', (event) => {
    event.preventDefault();
    act().catch(fail);
  });
}

onSubmit(unlock, () => enter(byId('token').value.trim()));
onSubmit(form, () => ask());
addEventListener('popstate', () => void follow().catch(fail));
byId('kinds').append(...(Object.keys(FORMS) as Kind[]).map(tabView));
document.addEventListener('input', ({ target }) => annotate((target as HTMLElement).id, choices));
byId('model').addEventListener('change', () => void refresh().catch(fail));

const needsToken = document.body.dataset.access === 'token';
unlock.hidden = !needsToken;
if (needsToken && !stored()) byId('token').focus();
else enter(needsToken ? stored() : undefined).catch(fail);
