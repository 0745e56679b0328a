// Graph files whose commands log their work on a rig's board, and can be held in the middle of it.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startProgram } from '../support/cli';
import { eventually, graphFolder, type Rig } from './rig';

/** `. ./probe.sh STEP`. It waits on a lock, since a file that it waited for would count as a changed input. */
const PROBE = `note() { echo "$1 $2 \${LABEL:--} $PWD" >>"$BOARD/commands"; }
exec 9>>"$BOARD/alone-$1-\${LABEL:--}"
flock -n 9 || note overlap "$1"
note start "$1"
if [ -e "$BOARD/hold-$1" ]; then flock -s 8 8<"$BOARD/hold-$1"; fi
note end "$1"
`;

export function probesOn({ board }: Rig) {
  writeFileSync(join(board, 'commands'), '');
  const log = () =>
    readFileSync(join(board, 'commands'), 'utf8')
      .split('\n')
      .filter(Boolean)
      .map((line) => line.split(' '))
      .map(([event, step, label, folder]) => ({ event, step, label, folder }));
  const starts = (step: string) => log().filter((entry) => entry.event === 'start' && entry.step === step);
  return {
    log,
    starts,
    folder: (graph: string, files: Record<string, string> = {}) =>
      graphFolder(`env: { BOARD: ${JSON.stringify(board)} }\n${graph}`, { ...files, 'probe.sh': PROBE }),
    working: (step: string, count = 1) => eventually(() => starts(step).length >= count),
    /** Holds the step's commands, and resolves to the function that lets them go on. */
    async hold(step: string) {
      const holder = startProgram('flock', [
        '--no-fork',
        join(board, `hold-${step}`),
        'sh',
        '-c',
        'echo held; exec cat',
      ]);
      await holder.waitFor(/held/);
      return () => holder.stop();
    },
  };
}
