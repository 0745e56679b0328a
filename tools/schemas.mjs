// Writes docs/schemas/ from the built options and settings: node tools/schemas.mjs. With --check it only compares.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { z } from 'zod';
import { hyphenated } from '../dist/core/base/wording.js';
import { optionsSchema } from '../dist/core/pipeline/options/options.js';
import { SETTINGS } from '../dist/scripts/config/settings.js';
import { ENVIRONMENT_KEYS } from '../dist/scripts/server/target.js';

const DRAFT = 'http://json-schema.org/draft-07/schema#';
const NAME = { pattern: '^[A-Za-z][\\w-]{0,63}$' };
// Crosswind reads every value as text, so `test: 2012` and `threads: '4'` are both right.
const VALUE = { type: ['string', 'number', 'boolean', 'null'] };

const closed = (properties) => ({ type: ['object', 'null'], properties, additionalProperties: false });
const mapOf = (values, names = {}) => ({
  type: ['object', 'null'],
  propertyNames: names,
  additionalProperties: values,
});
const text = (description, more) => ({ type: 'string', description, ...more });
const list = (description) => ({ type: ['array', 'string'], items: { type: 'string' }, description });
const each = (entries, schemaOf) =>
  Object.fromEntries(entries.map(([name, about]) => [hyphenated(name), schemaOf(about)]));

const step = {
  ...closed({
    run: text("A command for sh -c, run in the graph file's folder. It writes into the empty folder $OUT."),
    use: text('In place of run: a JavaScript or TypeScript module that exports a step.'),
    needs: list('The steps whose files it reads, under $IN/STEP/.'),
    'for-each': text('A glob, for a part for each file at $ITEM. Or the name of such a step.'),
    inputs: list('Other files, folders or globs whose content the result depends on.'),
    params: list('The parameters that it uses, as $PARAM_NAME.'),
    publish: text("A folder, or a bucket's prefix, that gets the step's files."),
    cache: { type: 'boolean', default: true, description: 'false runs the step every time.' },
    session: text('While this session works, no other does in the workspace.', NAME),
    attempts: { type: 'integer', minimum: 1, maximum: 1000, default: 5, description: 'How often a part may fail.' },
    timeout: text('Of each attempt, such as 10m.', { pattern: '^(\\d+(\\.\\d+)? ?[a-z]+ ?)+$' }),
    'task-queue': text('Where its parts run.'),
    'on-failure': { enum: ['stop', 'continue'], description: 'continue lets the other branches finish.' },
  }),
  type: 'object',
  oneOf: [{ required: ['run'] }, { required: ['use'] }],
};

function optionOf(option) {
  const { enum: choices, default: usual } = z.toJSONSchema(option, { unrepresentable: 'any' });
  return { ...(choices ? { enum: [...choices, null] } : VALUE), description: option.description, default: usual };
}

const settings = Object.entries(SETTINGS);
const groups = [...new Set(settings.map(([, [group]]) => group))];
const settingsIn = (group) =>
  each(
    settings.filter(([, [own]]) => own === group),
    ([, , description]) => ({ ...VALUE, description }),
  );

const SCHEMAS = {
  graph: {
    title: 'A Crosswind graph file',
    ...closed({
      include: { enum: ['delay'], description: "Adds the delay pipeline's steps." },
      params: { ...mapOf(VALUE, NAME), description: 'Names and their defaults.' },
      steps: mapOf(step, NAME),
    }),
  },
  temporal: {
    title: "Crosswind's temporal.yaml",
    ...closed({
      env: mapOf({
        ...closed(Object.fromEntries(ENVIRONMENT_KEYS.map((key) => [key, VALUE]))),
        additionalProperties: VALUE,
      }),
      pipelines: mapOf({
        patternProperties: {
          '^param-': { ...VALUE, description: "A value for the graph file's parameter of that name." },
        },
        ...closed({
          graph: text('A graph file. Without one, this is the delay pipeline.'),
          schedule: text('Minute, hour, day, month and weekday, such as "30 3 * * *".'),
          'time-zone': text("The schedule's zone, such as America/New_York.", { default: 'UTC' }),
          ...each(Object.entries(optionsSchema.shape), optionOf),
        }),
      }),
      settings: closed(Object.fromEntries(groups.map((group) => [group, closed(settingsIn(group))]))),
    }),
  },
};

mkdirSync('docs/schemas', { recursive: true });
for (const [name, schema] of Object.entries(SCHEMAS)) {
  const [path, json] = [`docs/schemas/${name}.json`, `${JSON.stringify({ $schema: DRAFT, ...schema }, null, 2)}\n`];
  if (!process.argv.includes('--check')) writeFileSync(path, json);
  else if (readFileSync(path, 'utf8') !== json) throw new Error(`${path} is out of date. Run: node tools/schemas.mjs`);
}
