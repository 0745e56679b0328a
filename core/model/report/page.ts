import { accuracySection } from './accuracy';
import { changesSection } from './changes';
import { coefficientsSection } from './coefficients';
import type { ReportContents } from './contents';
import { dataSection } from './data';
import { effectsSection } from './effects';
import { groupsSection } from './groups';
import { headline } from './headline';
import { type Html, html } from './html';
import { STYLE } from './style';
import { runSection } from './timeline';

const SECTIONS: [id: string, title: string, make: (contents: ReportContents) => Html][] = [
  ['accuracy', 'Accuracy', accuracySection],
  ['groups', 'Where it ranks well', groupsSection],
  ['changes', 'What changed', changesSection],
  ['effects', 'What moves the odds', effectsSection],
  ['coefficients', 'Coefficients', coefficientsSection],
  ['data', 'The data', dataSection],
  ['run', 'The run', runSection],
];

/** The whole report. It has no script, and its policy lets it load nothing. */
export function pageOf(contents: ReportContents): string {
  const { name, version } = contents.model;
  return html`<!doctype html>
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        <meta name="viewport" content="width=device-width, initial-scale=1" />
        <meta
          http-equiv="Content-Security-Policy"
          content="default-src 'none'; style-src 'unsafe-inline'; img-src data:"
        />
        <title>${name}, version ${version}: Crosswind model report</title>
        <link rel="icon" href="data:," />
        ${STYLE}
      </head>
      <body>
        ${headline(contents)}
        <nav>${SECTIONS.map(([id, title]) => html`<a href="#${id}">${title}</a>`)}</nav>
        <main>
          ${SECTIONS.map(
            ([id, title, make]) =>
              html`<section id="${id}">
                <h2>${title}</h2>
                ${make(contents)}
              </section>`,
          )}
        </main>
        <footer>Made by Crosswind. The plots are drawn with Observable Plot.</footer>
      </body>
    </html>`.text;
}
