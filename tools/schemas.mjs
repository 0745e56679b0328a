// Writes docs/schemas/ from the built options and settings: node tools/schemas.mjs. With --check it only compares.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { z } from 'zod';
import { hyphenated } from '../dist/core/base/wording.js';
import { STEP_KEYS } from '../dist/core/engine/graph-files/step-keys.js';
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
const each = (entries, schemaOf) =>
  Object.fromEntries(entries.map(([name, about]) => [hyphenated(name), schemaOf(about)]));

const keyOf = ({ schema, about }) => ({ ...schema, description: about });

const step = {
  ...closed(each(Object.entries(STEP_KEYS), keyOf)),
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
      dates: {
        ...closed({
          every: { enum: ['hour', 'day', 'week', 'month'] },
          from: { ...VALUE, description: 'The first date, such as 2026-01-01.' },
          to: { ...VALUE, description: 'The last date. Default: the last that has ended.' },
          'late-after': text("How long after a date's end its input counts as late, such as 6h."),
        }),
        required: ['every', 'from'],
      },
      env: keyOf(STEP_KEYS.env),
      secrets: keyOf(STEP_KEYS.secrets),
      steps: mapOf(step, NAME),
    }),
    patternProperties: { '^x-': {} },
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
          watch: text('Start a run when its inputs have changed, and then been still for this long, such as 30s.'),
          after: text('Start a run when that pipeline has succeeded with something new. Put commas between several.'),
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
