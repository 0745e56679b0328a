import { EventEmitter, once } from 'node:events';
import { writeSync } from 'node:fs';
import {
  ANSI_ESCAPE_CODES,
  Listr,
  ListrLogger,
  ListrTaskState,
  ProcessOutput,
  LISTR_DEFAULT_RENDERER_STYLE,
  type ListrTask,
} from 'listr2';
import type { Progress } from '../../workflows/progress';
import { divertNotes, paint, printable } from '../cli/output';
import { describeStep, describeWait, type View } from './view';

/** A line for each step, redrawn in place. */
export function liveView(): Pick<View, 'show' | 'close'> {
  const changes = new EventEmitter().setMaxListeners(0);
  let latest: Progress = { steps: [] };
  let latestNote = '';
  let isClosed = false;
  let drawing: Promise<unknown> | undefined;

  function taskOf(name: string, width: number): ListrTask {
    const stepNow = (): Progress['steps'][number] | undefined => latest.steps.find(({ step }) => step === name);
    return {
      title: name,
      async task(_context, task) {
        for (; ; await once(changes, 'change')) {
          const step = stepNow();
          if (!step) return;
          const details =
            latest.waitingFor && step.state === 'waiting' && !step.finishedAt
              ? describeWait(latest.waitingFor)
              : describeStep(step);
          task.title = `${name.padEnd(width)}  ${paint('dim', details, process.stderr)}`;
          if (latestNote || step.retried) task.output = latestNote || printable(step.retried!);
          latestNote = '';
          if (step.state === 'done') return;
          if (step.state === 'failed' && (isClosed || step.finishedAt)) throw new Error(task.title);
          if (step.state === 'skipped' || (step.state === 'waiting' && step.finishedAt) || isClosed)
            return task.skip(task.title);
          // All the tasks have begun, since any may be next. Only those at work get a spinner.
          const state = ['pending', 'queued', 'approval'].includes(step.state)
            ? ListrTaskState.WAITING
            : ListrTaskState.STARTED;
          if (task.task.state !== state) task.task.state$ = state;
        }
      },
    };
  }

  function draw(): Promise<unknown> {
    const width = Math.max(...latest.steps.map(({ step }) => step.length));
    const processOutput = new ProcessOutput(process.stderr, process.stderr, { leaveEmptyLine: false });
    const logger = new ListrLogger<never>({
      useIcons: true,
      toStderr: [],
      processOutput,
      ...LISTR_DEFAULT_RENDERER_STYLE,
    });
    const tasks = latest.steps.map(({ step }) => taskOf(step, width));
    const options = {
      concurrent: true,
      exitOnError: false,
      forceTTY: true,
      registerSignalListeners: false,
      rendererOptions: { logger, showErrorMessage: false, suffixSkips: false },
    };
    // The display hides the cursor, and a second Ctrl-C gives it no time to undo that.
    process.once('exit', () => writeSync(process.stderr.fd, ANSI_ESCAPE_CODES.CURSOR_SHOW));
    const restoreNotes = divertNotes((text) => {
      latestNote = text;
      changes.emit('change');
    });
    return new Listr(tasks, options)
      .run()
      .catch(() => undefined)
      .finally(restoreNotes);
  }

  function show(progress: Progress): void {
    latest = progress;
    if (progress.steps.length) drawing ??= draw();
    changes.emit('change');
  }

  return {
    show,
    async close() {
      isClosed = true;
      changes.emit('change');
      await drawing;
    },
  };
}
