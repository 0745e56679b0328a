// What the manual shows must exist.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Ajv from 'ajv';
import { Command } from 'commander';
import { parse } from 'yaml';
import { ROOT } from '../support/folders';

const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');
const schemaOf = (name: string) => JSON.parse(read(`docs/schemas/${name}.json`));
const matches = (text: string, pattern: RegExp) => Array.from(text.matchAll(pattern), ([, found]) => found);

const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith('.md'),
);
const FLAG = /(?<![\w-])(--[a-z][\w-]*)/g;

const program = new Command('crosswind');
const flagsOf = (command: Command): string[] => [
  ...command.options.map(({ long }) => long!),
  ...command.commands.flatMap(flagsOf),
];
/** Flags of Temporal's command line and of the benchmark, which the manual shows alone. */
const OTHERS_FLAGS = ['--env-file', '--repeat'];
const GLOBAL_FLAGS = ['--workspace', '--json', '--config', '--version', '--help'];

beforeAll(async () => {
  for (const name of matches(read('scripts/commands.ts'), /import\('\.\/([\w-]+)'\)/g))
    (await import(`../../scripts/${name}`)).define(program.command(name));
});

/** The flags that a piece of code gives to one of our commands, or shows alone, and that don't exist there. */
function unknownFlagsIn(code: string): string[] {
  const words = code.replace(/ #.*| \| .*/, '').replace(/^(\$ )?(\w+=\S+ )*crosswind /, '');
  let command = program;
  for (const word of words.split(' ').slice(0, 2))
    command = command.commands.find((each) => each.name() === word) ?? command;
  if (!words.startsWith('--') && !program.commands.some((each) => words.startsWith(`${each.name()} `))) return [];
  const inherited = command === program ? OTHERS_FLAGS : command.parent!.options.map(({ long }) => long);
  const known = [...GLOBAL_FLAGS, ...inherited, ...flagsOf(command)];
  return matches(words, FLAG).filter((flag) => !known.includes(flag));
}

test('a flag that a command lacks is noticed', () => {
  const shown = ['crosswind run --dry-run --flights x', 'runs list --dates', '--nonsense', 'npx jest --runInBand'];
  expect(shown.map(unknownFlagsIn)).toEqual([['--flights'], ['--dates'], ['--nonsense'], []]);
});

test.each(PAGES)('%s shows only flags and keys that exist', (page) => {
  const text = read(page).replaceAll('\\\n', '');
  const lines = matches(text, /^```(?:sh|console)\n(.*?)^```/gms).flatMap((block) => block.split('\n'));
  const spans = matches(text.replace(/^```.*?^```/gms, ''), /`([^`]+)`/g);
  expect([...lines, ...spans].flatMap((code) => unknownFlagsIn(code).map((flag) => `${flag} in ${code}`))).toEqual([]);

  const ajv = new Ajv({ strict: false });
  const files = [
    ...matches(text, /^```yaml\n(.*?)^```/gms),
    ...matches(text, /\.yaml <<'END_OF_FILE'\n(.*?)^END_OF_FILE/gms),
  ];
  for (const file of files) {
    const schema = /^steps:/m.test(file) ? 'graph' : /^(pipelines|settings|env):/m.test(file) && 'temporal';
    if (schema && !ajv.validate(schemaOf(schema), parse(file))) expect([file, ajv.errors]).toEqual([file, null]);
  }
});

/** What stands as code in one column of the table with this header. */
function namesIn(page: string, header: string, column = 0) {
  const rows = read(page).split(`\n${header}`)[1].split('\n\n')[0].split('\n').slice(2);
  return rows.flatMap((row) => matches(row.split('|')[column + 1], /`(.+?)`/g)).sort();
}
const keysOf = ({ properties }: { properties: object }) => Object.keys(properties).sort();

test("the table of a step's keys has each of them, and no other", () => {
  const step = schemaOf('graph').properties.steps.additionalProperties;
  expect(namesIn('docs/graph-files.md', '| key | meaning |')).toEqual(keysOf(step));
});

test('the tables of options and of settings have each of them, and no other', () => {
  const { pipelines, settings } = schemaOf('temporal').properties;
  const shown = [...namesIn('docs/commands.md', '| Option |'), 'graph', 'schedule', 'time-zone', 'watch', 'after'];
  expect(shown.sort()).toEqual(keysOf(pipelines.additionalProperties));
  const groups = Object.values<{ properties: object }>(settings.properties);
  expect(namesIn('docs/commands.md', '| Group |', 1)).toEqual(groups.flatMap(keysOf).sort());
});

test.each([...PAGES, ...readdirSync(join(ROOT, 'examples')).map((name) => `examples/${name}/README.md`)])(
  '%s links only to files and headings that exist',
  (page) => {
    const slugOf = (heading: string) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-');
    const broken = matches(read(page), /\]\((?!https?:)([^)]+)\)/g).filter((link) => {
      const [path, anchor] = link.split('#');
      const target = path ? join(dirname(page), path) : page;
      if (!existsSync(join(ROOT, target))) return true;
      return (
        anchor &&
        !matches(read(target), /^#+ (.*)/gm)
          .map(slugOf)
          .includes(anchor)
      );
    });
    expect(broken).toEqual([]);
  },
);
