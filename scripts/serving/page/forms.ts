export interface Field {
  /** Also its name in the page's address. */
  id: string;
  label: string;
  holds: 'carriers' | 'airports' | 'date' | 'time' | 'flight' | 'minutes';
  hint?: string;
  isWide?: boolean;
  /** The field can be left empty: always, or if the one of this id is filled. */
  optional?: true | string;
}

export interface Form {
  tab: string;
  button: string;
  /** A text is a heading among them. */
  fields: (Field | string)[];
}

const DATE: Field = { id: 'date', label: 'Date', holds: 'date', isWide: true };

export const FORMS = {
  flight: {
    tab: 'One flight',
    button: 'Check the flight',
    fields: [
      { id: 'carrier', label: 'Airline', holds: 'carriers' },
      { id: 'flight', label: 'Flight number', holds: 'flight', optional: true },
      DATE,
      'Without a number, or to pick a leg',
      { id: 'from', label: 'From', holds: 'airports', optional: 'flight' },
      { id: 'to', label: 'To', holds: 'airports', optional: 'flight' },
      { id: 'time', label: 'Departure time', holds: 'time', hint: 'As on the ticket', optional: 'flight' },
      { id: 'arrives', label: 'Arrival time', holds: 'time', hint: 'Optional', optional: true },
    ],
  },
  route: {
    tab: 'A route',
    button: 'Compare the flights',
    fields: [
      { id: 'from', label: 'From', holds: 'airports', isWide: true },
      { id: 'to', label: 'To', holds: 'airports', isWide: true },
      DATE,
    ],
  },
  connection: {
    tab: 'A connection',
    button: 'Check the connection',
    fields: [
      { id: 'first.carrier', label: 'First airline', holds: 'carriers' },
      { id: 'first.flight', label: 'First flight', holds: 'flight' },
      { id: 'second.carrier', label: 'Second airline', holds: 'carriers', hint: 'If another', optional: true },
      { id: 'second.flight', label: 'Second flight', holds: 'flight' },
      DATE,
      { id: 'via', label: 'Changing at', holds: 'airports', hint: 'Optional', optional: true },
      { id: 'minutesNeeded', label: 'Minutes to change', holds: 'minutes', optional: true },
    ],
  },
} satisfies Record<string, Form>;
export type Kind = keyof typeof FORMS;

/** What a form holds, by its fields' ids. */
export type Values = Partial<Record<string, string>>;

export const fieldsOf = (kind: Kind): Field[] => (FORMS[kind] as Form).fields.filter((one) => typeof one !== 'string');

/** An answer's address is its question, so that it can be shared and reloaded. */
export function addressOf(kind: Kind, values: Values): string {
  const filled = Object.entries(values).filter((entry): entry is [string, string] => Boolean(entry[1]));
  return `?${new URLSearchParams([['ask', kind], ...filled])}`;
}

export function questionIn(address: string): { kind?: Kind; values: Values } {
  const { ask, ...values } = Object.fromEntries(new URLSearchParams(address));
  return { kind: Object.keys(FORMS).find((kind): kind is Kind => kind === ask), values };
}
