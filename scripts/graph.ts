import { type Command, Option } from 'commander';
import { groupBy } from '../core/base/collections';
import { chooseName, graphOf } from '../core/engine/pipelines/resolve-pipeline';
import { DEFAULT_NAME } from '../core/model/registry/model-name';
import { action, type Invocation } from './cli/action';
import { printable } from './cli/output';
import { table } from './cli/table';
import { type Drawn, outlineOf } from './running/outline';
import { hostOf } from './running/pipelines';

function asText(steps: Drawn[]): string {
  const rows = steps.map(({ step, needs, session = '', notes }) => [
    step,
    needs.length ? `← ${needs.join(', ')}` : '',
    session,
    printable(notes.join('; ')),
  ]);
  return table(rows, ['Step', 'Needs', 'Session', '']);
}

function asMermaid(steps: Drawn[]): string {
  // Ids of our own, since a step may be called `end`, and entities, since a path may hold anything.
  const idOf = (name: string): string => `s${steps.findIndex(({ step }) => step === name)}`;
  const text = (words: string): string => words.replace(/[^\w ./-]/gu, (letter) => `#${letter.codePointAt(0)};`);
  const box = ({ step, notes }: Drawn): string => `${idOf(step)}["${[step, ...notes].map(text).join('<br>')}"]`;
  const sessions = [...groupBy(steps, ({ session }) => session)];
  const lines = [
    ...steps.filter(({ session }) => !session).map(box),
    ...sessions.flatMap(([session, own], at) => [
      `subgraph session${at}["${session} session"]`,
      ...own.map((each) => `  ${box(each)}`),
      'end',
    ]),
    ...steps.flatMap(({ step, needs }) => needs.map((need) => `${idOf(need)} --> ${idOf(step)}`)),
  ];
  return ['flowchart LR', ...lines.map((line) => `  ${line}`)].join('\n');
}

async function draw(cli: Invocation<{ format: string; mermaid?: boolean }>): Promise<void> {
  const host = await hostOf(cli);
  const listed = await host.pipelines();
  // `train` needs no temporal.yaml, so neither does its picture.
  const pipelines =
    Object.keys(listed).length && cli.args[0] !== DEFAULT_NAME ? listed : { [DEFAULT_NAME]: {}, ...listed };
  const name = chooseName(cli.args[0], Object.keys(pipelines));
  const steps = outlineOf(await graphOf(pipelines[name], host));
  const isMermaid = cli.flags.mermaid || cli.flags.format === 'mermaid';
  cli.print({ name, steps, mermaid: asMermaid(steps) }, () => (isMermaid ? asMermaid : asText)(steps));
}

export function define(command: Command): void {
  command
    .argument('[pipeline]', 'a pipeline of temporal.yaml (default: the only one; with no file, the delay pipeline)')
    .addOption(new Option('--format <format>', 'how to draw it').choices(['text', 'mermaid']).default('text'))
    .option('--mermaid', 'the same as --format mermaid')
    .action(action(draw));
}
