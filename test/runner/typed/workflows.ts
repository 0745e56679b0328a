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

const dated = defineGraph<typeof steps>().step('day', { forEach: 'dates', cpus: 0.1, memory: '1MiB', parallel: 2 });

export async function history(force: `day:${string}`[], only?: string) {
  const result = await dated
    .step('double', { forEach: 'day', if: 'isOdd' })
    .step('scaled', { forEach: 'dates', needs: ['day'], matrix: { by: [1, 10] } })
    .step('rolling', { forEach: 'dates', needs: [{ step: 'day', window: 2 }] })
    .step('running', { forEach: 'dates', needs: ['day', { step: 'running', window: 1 }] })
    .step('total', { needs: ['rolling'] })
    .run({}, { dates: { every: 'day', from: '2026-01-01', to: '2026-01-03', only }, force });
  const parts: (Record<string, number> | undefined)[] = [result.double, result.scaled, result.running];
  const total: number = result.total;
  return { parts, total, built: result.steps.map(({ parts, cached }) => parts - cached) };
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

  dated.step('total', { use: 'rolling', needs: ['day'], approve: true });
  // @ts-expect-error A step without dates gets every date, and not one.
  dated.step('double', { needs: ['day'] });
  // @ts-expect-error So does one with a window.
  dated.step('double', { forEach: 'dates', needs: [{ step: 'day', window: 2 }] });
  // @ts-expect-error A partial need may be missing.
  dated.step('double', { forEach: 'dates', needs: [{ step: 'day', partial: true }] });
  // @ts-expect-error Without a window, it gets one date.
  dated.step('rolling', { forEach: 'dates', needs: ['day'] });
  // @ts-expect-error A window needs dates.
  dated.step('rolling', { needs: [{ step: 'day', window: 2 }] });
  // @ts-expect-error A step with parts gets only the steps that it names.
  dated.step('double', { forEach: 'day' }).step('again', { use: 'double', forEach: 'double' });
  // @ts-expect-error It doesn't return true or false.
  dated.step('double', { forEach: 'day', if: 'day' });
  // @ts-expect-error Its test needs a step that it doesn't follow.
  counting.step('day', { if: 'isOdd' });
  // @ts-expect-error No such key.
  dated.step('double', { forEach: 'day', cpu: 1 });
  // @ts-expect-error Memory is a size.
  dated.step('double', { forEach: 'day', memory: 4 });
  // @ts-expect-error No such step to force.
  await dated.run({}, { force: ['days:2026-01-01'] });
  // @ts-expect-error The result has a value for each date.
  void (await dated.run()).day.toFixed();

  const delay = defineGraph<typeof steps>().includeDelay();
  // @ts-expect-error It doesn't follow persistModel.
  delay.step('ship', { needs: ['fit'] });
  return (await delay.step('ship', { needs: ['persistModel'] }).run()).model?.version;
}
