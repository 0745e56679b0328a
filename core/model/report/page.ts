import { accuracySection } from './accuracy';
import { changesSection } from './changes';
import type { ReportContents } from './contents';
import { dataSection } from './data';
import { groupsSection } from './groups';
import { headline } from './headline';
import { html } from './html';
import { learnerReportOf, type Section } from './learners';
import { STYLE } from './style';
import { runSection } from './timeline';
import { watchSection } from './watch';

const sectionsOf = ({ model, watches }: ReportContents): Section[] => [
  ['accuracy', 'Accuracy', accuracySection],
  ['groups', 'Where it ranks well', groupsSection],
  ['changes', 'What changed', changesSection],
  ...(watches?.length ? [['watch', 'The champion on new days', watchSection] satisfies Section] : []),
  ...learnerReportOf(model).sections,
  ['data', 'The data', dataSection],
  ['run', 'The run', runSection],
];

/** The whole report. It has no script, and its policy lets it load nothing. */
export function pageOf(contents: ReportContents): string {
  const { name, version } = contents.model;
  const sections = sectionsOf(contents);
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
        <nav>${sections.map(([id, title]) => html`<a href="#${id}">${title}</a>`)}</nav>
        <main>
          ${sections.map(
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
