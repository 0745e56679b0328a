import type { Choices, Question } from '../../../core/pipeline/asking/question';
import { byId } from './elements';
import { Problem } from './service';

type Named = Choices['airports'];

const FIELDS = ['token', 'carrier', 'from', 'to', 'at', 'flight', 'arrives', 'model'];
const HINTS = new Map(FIELDS.map((field) => [field, byId(`${field}-note`).textContent]));

const typedIn = (field: string): string => byId(field).value.trim();

/** The entries with this code, or else those whose names start with the text. */
function matching(text: string, list: Named): Named {
  const wanted = text.toUpperCase();
  const coded = list.filter(({ code }) => code.toUpperCase() === wanted);
  return coded.length || wanted.length < 3 ? coded : list.filter(({ name }) => name.toUpperCase().startsWith(wanted));
}

function pick(field: string, list: Named, noun: string): string {
  const text = typedIn(field);
  const found = matching(text, list);
  if (found.length === 1) return found[0].code;
  if (!text) throw new Problem(`Choose an ${noun}.`, field);
  if (found.length) throw new Problem(`Which one: ${found.map(({ code }) => code).join(', ')}?`, field);
  // The model takes an airline that it never saw for an average one.
  if (field === 'carrier' && /^\w{2,3}$/.test(text)) return text.toUpperCase();
  throw new Problem(`The model knows no ${noun} “${text}”.`, field);
}

export function offer({ carriers, airports }: Choices): void {
  const fill = (id: string, list: Named): void =>
    byId(id).replaceChildren(...list.map(({ code, name }) => new Option(name, code)));
  fill('carriers', carriers);
  fill('airports', airports);
}

/** Clears a field's problem. Its note then names what the field holds, or gives its hint. */
export function annotate(field: string, choices?: Choices): void {
  if (!HINTS.has(field)) return;
  const list = field === 'carrier' ? choices?.carriers : ['from', 'to'].includes(field) ? choices?.airports : [];
  const found = matching(typedIn(field), list ?? []);
  byId(field).removeAttribute('aria-invalid');
  byId(`${field}-note`).textContent = found.length === 1 ? `${found[0].name} (${found[0].code})` : HINTS.get(field)!;
}

/** Returns whether the problem's field is in sight. */
export function showByField({ field = '', message }: Problem): boolean {
  if (!HINTS.has(field) || byId(field).closest('[hidden]')) return false;
  byId(field).setAttribute('aria-invalid', 'true');
  byId(`${field}-note`).textContent = message;
  return true;
}

/** The form's question. If anything is wrong, it shows each problem by its field and gives undefined. */
export function readQuestion(choices: Choices): Question | undefined {
  const problems: Problem[] = [];
  const read = (field: string, value: () => string): string => {
    annotate(field, choices);
    try {
      return value();
    } catch (problem) {
      problems.push(problem as Problem);
      return '';
    }
  };
  const checked = (field: string, isSound: boolean, remedy: string): string =>
    read(field, () => {
      if (isSound && byId(field).validity.valid) return typedIn(field);
      throw new Problem(remedy, field);
    });

  const carrier = read('carrier', () => pick('carrier', choices.carriers, 'airline'));
  const [from, to] = ['from', 'to'].map((field) => read(field, () => pick(field, choices.airports, 'airport')));
  if (from && from === to) problems.push(new Problem('This is where it leaves from.', 'to'));
  const at = checked('at', true, 'Give the date and the time.');
  const flight = checked('flight', /^(\w[\w ]{0,9})?$/.test(typedIn('flight')), 'Give a number, such as 1234.');
  const arrives = checked('arrives', true, 'Give the whole time, or none.');
  if (!problems.length) return { carrier, from, to, at, ...(flight && { flight }), ...(arrives && { arrives }) };
  problems.forEach(showByField);
  byId(problems[0].field!).focus();
  return undefined;
}
