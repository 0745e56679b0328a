/** Markup that is safe to put in the page as it is. */
export class Html {
  constructor(readonly text: string) {}
}

export type Content = Html | string | number | false | undefined | readonly Content[];

function markupOf(content: Content): string {
  if (content instanceof Html) return content.text;
  if (content === false || content === undefined) return '';
  if (typeof content === 'object') return content.map(markupOf).join('');
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A template whose values are escaped, unless they are Html already. The source's indentation is left out. */
export function html(literals: TemplateStringsArray, ...values: Content[]): Html {
  return new Html(literals.map((literal, at) => literal.replace(/\n\s+/g, '\n') + markupOf(values[at])).join(''));
}

/** The first column names the row, and the others are numbers. */
export function table(header: readonly string[], rows: readonly (readonly Content[])[]): Html {
  const head = header.map((name) => html`<th scope="col">${name}</th>`);
  const body = rows.map(
    (cells) =>
      html`<tr>
        ${cells.map((cell) => html`<td>${cell}</td>`)}
      </tr>`,
  );
  return html`<div class="scrolls">
    <table>
      <thead>
        <tr>
          ${head}
        </tr>
      </thead>
      <tbody>
        ${body}
      </tbody>
    </table>
  </div>`;
}

export const folded = (summary: Content, content: Content): Html =>
  html`<details>
    <summary>${summary}</summary>
    ${content}
  </details>`;

export const list = (items: readonly Content[]): Html =>
  html`<ul>
    ${items.map((item) => html`<li>${item}</li>`)}
  </ul>`;

export function card(title: string, note: Content, content: Content, kind = ''): Html {
  return html`<figure class="card ${kind}">
    <figcaption>
      <h3>${title}</h3>
      <p>${note}</p>
    </figcaption>
    ${content}
  </figure>`;
}

export const cards = (...contents: Content[]): Html => html`<div class="cards">${contents}</div>`;
