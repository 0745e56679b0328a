import { buildsInPlan, partsPerActivity } from '../../../core/engine/runner/batching';

test.each([
  [{}, 500, 2, undefined],
  [{ batched: true }, 64, 2, undefined],
  [{ batched: true }, 200, 2, 7],
  [{ brief: true }, 12, 2, undefined],
  [{ brief: true }, 14, 1, 7],
  [{ brief: true }, 14, 4, 4],
  [{ brief: true }, 303, 2, 10],
  [{ brief: true }, 1000, 2, 16],
])(
  'a step that is %j, with %d parts missing and %d threads, offers an activity %s',
  (step, missing, threads, parts) => {
    expect(partsPerActivity(step, missing, threads)).toBe(parts);
  },
);

test.each([
  [{ brief: true }, 13, 2, true],
  [{ brief: true }, 13, 3, false],
  [{ brief: true }, 12, 1, false],
  [{ batched: true }, 200, 1, false],
])('a step that is %j, with %d parts and %d missing, builds as it plans: %s', (step, parts, missing, builds) => {
  expect(buildsInPlan(step, { plan: '', startedAt: '', next: [], parts, missing })).toBe(builds);
});
