import { defineGraph } from 'crosswind/workflows';
import type * as steps from './steps';

export * from 'crosswind/workflows';

const counting = defineGraph<typeof steps>().step('count', { session: 'heavy' });

export async function survey(words: string[]) {
  const result = await counting
    .step('report', { needs: ['count'], options: { unit: 'letters' } })
    .step('again', { use: 'report', needs: ['report'], options: { unit: 'signs' } })
    .step('shout', { needs: ['again'] })
    .run({ words }, { timeout: '1h' });
  const typed: [number, string, string, string] = [result.letters, result.report, result.again, result.shout];
  return typed;
}

/** Never run: the compiler must refuse each marked line. */
export async function mistakes() {
  // @ts-expect-error No such step.
  counting.step('reprot', { needs: ['count'] });
  // @ts-expect-error No such need.
  counting.step('report', { needs: ['cuont'] });
  // @ts-expect-error A forgotten need.
  counting.step('report');
  // @ts-expect-error The same name twice.
  counting.step('count');
  // @ts-expect-error A need of the wrong type.
  counting.step('again', { use: 'count' }).step('shout', { needs: ['again'] });
  // @ts-expect-error No such step to stop at.
  await counting.run({}, { until: 'report' });
  // @ts-expect-error A step that is not in the graph has no summary.
  void (await counting.run()).report;

  const delay = defineGraph<typeof steps>().includeDelay();
  // @ts-expect-error It doesn't follow persistModel.
  delay.step('ship', { needs: ['fit'] });
  return (await delay.step('ship', { needs: ['persistModel'] }).run()).model?.version;
}
