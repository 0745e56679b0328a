// The engine runs any graph. Its names, messages and comments must not assume the delay pipeline.
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

const WORDS = /airport|weather|flight|champion/i;

for (const folder of ['core/engine', 'activities']) {
  for (const name of readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.ts'))) {
    const file = join(folder, name);
    // The file's own name is line 0.
    for (const [line, text] of [name, ...readFileSync(file, 'utf8').split('\n')].entries()) {
      const word = WORDS.exec(text)?.[0];
      if (!word) continue;
      console.error(`${file}:${line}: "${word}" belongs to the delay pipeline, which the engine knows nothing of.`);
      process.exitCode = 1;
    }
  }
}
