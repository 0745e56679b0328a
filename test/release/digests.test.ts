import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/folders';

// As `sha256sum` prints them. A new release adds lines; none is ever changed or removed.
const PINNED = readFileSync(join(__dirname, 'released.sha256'), 'utf8')
  .trimEnd()
  .split('\n')
  .map((line) => line.split('  ').reverse());

// These files stand for what users have stored. If today's code can't open one, mend the code or add a migration.
test.each(PINNED)('%s is as it was released', (path, digest) => {
  const bytes = readFileSync(join(ROOT, path));
  expect(createHash('sha256').update(bytes).digest('hex')).toBe(digest);
});
