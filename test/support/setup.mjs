import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export default function setup(_global, project) {
  // Threads and commands run the built code, so it must be current.
  execFileSync(process.execPath, ['tools/build.mjs', '--no-types'], { cwd: project.rootDir, stdio: 'inherit' });

  // A zone that no airport has, so that code which leans on the machine's clock fails.
  process.env.TZ = 'Asia/Kolkata';
  process.env.AWS_EC2_METADATA_DISABLED = 'true';
  // The developer's own server and proxy are not ours to test on.
  for (const name of Object.keys(process.env))
    if (/^(TEMPORAL_|(https?|no)_proxy$)/i.test(name)) delete process.env[name];

  const scratch = mkdtempSync(join(tmpdir(), 'crosswind-test-'));
  process.env.CROSSWIND_TEST_SCRATCH = scratch;
  process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
}
