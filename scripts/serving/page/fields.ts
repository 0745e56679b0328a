import { labelOf, matching, mayBeOtherCode, type Named } from '../../../core/pipeline/asking/names';
import type { Choices } from '../../../core/pipeline/asking/question';
import { byId, make, type Child } from './elements';
import { FORMS, fieldsOf, type Field, type Kind, type Values } from './forms';
import { Problem } from './service';

const INPUTS: Record<Field['holds'], { attributes: Record<string, string>; remedy: string }> = {
  carriers: { attributes: { list: 'carriers', placeholder: 'Name or code' }, remedy: 'Choose an airline.' },
  airports: { attributes: { list: 'airports', placeholder: 'City or airport' }, remedy: 'Choose an airport.' },
  date: { attributes: { type: 'date', min: '1987-01-01', max: '2099-12-31' }, remedy: 'Give the date.' },
  time: { attributes: { type: 'time' }, remedy: 'Give the whole time.' },
  flight: {
    attributes: { pattern: String.raw`\s*\w[\w \-]{0,11}`, placeholder: '1234' },
    remedy: 'Give a number, such as 1234.',
  },
  minutes: {
    attributes: { type: 'number', min: '0', max: '600', placeholder: '30' },
    remedy: 'Give whole minutes, up to 600.',
  },
};
const MOST_OFFERED = 8;

const hints = new Map(['token', 'model'].map((id) => [id, byId(`${id}-note`).textContent]));
let shown: Field[] = [];

const typedIn = (id: string): string => byId(id).value.trim();
const listFor = ({ holds }: Field, choices?: Choices): Named[] | undefined =>
  holds === 'carriers' || holds === 'airports' ? choices?.[holds] : undefined;

function fieldView({ id, label, holds, hint = '', isWide }: Field, value = ''): HTMLElement {
  const [caption, input, note] = [make('label', label), make('input') as HTMLInputElement, make('div.note', hint)];
  const attributes = { id, autocomplete: 'off', spellcheck: 'false', 'aria-describedby': `${id}-note` };
  for (const [name, text] of Object.entries({ ...attributes, ...INPUTS[holds].attributes }))
    input.setAttribute(name, text);
  caption.setAttribute('for', id);
  [input.value, note.id] = [value, `${id}-note`];
  hints.set(id, hint);
  return make(`div.field.${isWide ? 'wide' : ''}`, caption, input, note);
}

export function showForm(kind: Kind, values: Values, choices?: Choices): void {
  const { fields, button } = FORMS[kind];
  const views = fields.map((one) =>
    typeof one === 'string' ? make('p.group.wide', one) : fieldView(one, values[one.id]),
  );
  byId('fields').replaceChildren(...views);
  byId('submit').textContent = button;
  shown = fieldsOf(kind);
  for (const { id } of shown) annotate(id, choices);
}

export const typedValues = (): Values => Object.fromEntries(shown.map(({ id }) => [id, typedIn(id)]));

export function offer(choices: Choices): void {
  for (const list of ['carriers', 'airports'] as const)
    byId(list).replaceChildren(...choices[list].map((entry) => new Option('', labelOf(entry))));
}

/** Clears a field's problem. Its note then names what the field holds, or gives its hint. */
export function annotate(id: string, choices?: Choices): void {
  if (!hints.has(id)) return;
  const field = shown.find((one) => one.id === id);
  const found = matching(typedIn(id), (field && listFor(field, choices)) ?? []);
  byId(id).removeAttribute('aria-invalid');
  byId(`${id}-note`).textContent = found.length === 1 ? labelOf(found[0]) : hints.get(id)!;
}

function choiceView(id: string, entry: Named): HTMLElement {
  // Not a submit button, or Enter in a field would press it and choose unasked.
  const button = Object.assign(make('button.choice', labelOf(entry)), { type: 'button' });
  button.addEventListener('click', () => {
    byId(id).value = labelOf(entry);
    byId(id).form!.requestSubmit();
  });
  return button;
}

/** Returns whether the problem's field is in sight. */
export function showByField({ field = '', message, options }: Problem): boolean {
  if (!hints.has(field) || !byId(field) || byId(field).closest('[hidden]')) return false;
  const buttons: Child[] = options.slice(0, MOST_OFFERED).map((entry) => choiceView(field, entry));
  byId(field).setAttribute('aria-invalid', 'true');
  byId(`${field}-note`).replaceChildren(make('div', message, ...buttons));
  return true;
}

function valueOf(field: Field, choices: Choices): string {
  const { id, holds, optional } = field;
  const [text, list] = [typedIn(id), listFor(field, choices)];
  const isNeeded = typeof optional === 'string' ? !typedIn(optional) : !optional;
  if (!byId(id).validity.valid || (!text && isNeeded))
    throw new Problem(INPUTS[holds].remedy.replace(/\.$/, isNeeded && optional ? ', or the flight number.' : '.'), id);
  if (!text || !list) return text;
  const found = matching(text, list);
  if (holds === 'airports' && found.length === 1 && mayBeOtherCode(text, found[0]))
    throw new Problem(
      `The model knows no airport with the code ${text.toUpperCase()}. Did you mean this one?`,
      id,
      found,
    );
  if (found.length === 1) return found[0].code;
  if (found.length) throw new Problem('Which one?', id, found);
  // The model takes an airline that it never saw for an average one.
  if (holds === 'carriers' && /^\w{2,3}$/.test(text)) return text.toUpperCase();
  throw new Problem(`The model knows no ${holds === 'carriers' ? 'airline' : 'airport'} “${text}”.`, id);
}

/** The form's values, with codes for names. If anything is wrong, it shows each problem by its field and gives undefined. */
export function readForm(choices: Choices): Values | undefined {
  const [values, problems]: [Values, Problem[]] = [{}, []];
  for (const field of shown) {
    annotate(field.id, choices);
    try {
      values[field.id] = valueOf(field, choices);
    } catch (problem) {
      problems.push(problem as Problem);
    }
  }
  if (values.from && values.from === values.to) problems.push(new Problem('This is where it leaves from.', 'to'));
  if (!problems.length) return values;
  problems.forEach(showByField);
  byId(problems[0].field!).focus();
  return undefined;
}
