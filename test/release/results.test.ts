import { readFileSync } from 'node:fs';
import type { TrainResult } from '../../index';
import { describeWithTemporal } from '../support/server';
import { INPUTS, releasedJson } from './fixture';
import { GIVEN_OPTIONS, fieldsOf, tour } from './tour';

describeWithTemporal()('what the release promised a program', () => {
  let results: Record<string, unknown>;
  beforeAll(async () => {
    results = await tour();
  });

  test.each(Object.entries(releasedJson<Record<string, string[]>>('results.json')))(
    '%s has its fields, with their types',
    (name, pinned) => {
      const fields = fieldsOf(results[name]);
      expect(pinned.filter((field) => !fields.includes(field))).toEqual([]);
    },
  );

  const settingsOf = (run: string) =>
    JSON.parse(readFileSync((results[run] as TrainResult).files.model!, 'utf8')).madeBy.settings;

  test('a run of classic has the same defaults', () => {
    // That model was given only its name and its files.
    const { settings } = releasedJson<{ madeBy: { settings: object } }>('classic/model.json').madeBy;
    expect(settingsOf('train')).toMatchObject({ ...settings, ...INPUTS, name: 'delay' });
  });

  test('trainDelayModel takes each option under its name', () => {
    // A model doesn't record the URLs. An unknown option would have failed the run.
    const recorded = Object.fromEntries(Object.entries(GIVEN_OPTIONS).filter(([name]) => !name.endsWith('Url')));
    expect(settingsOf('trainDelayModel')).toMatchObject({ ...recorded, test: '2012-02-20..2012-02-29' });
  });
});
