import { chromium } from 'playwright-core';
import { describeWith, program } from './outside';

const CHROMIUM = program('chromium') ?? program('chromium-browser');

export const describeWithChromium = () => describeWith('Chromium', CHROMIUM);

/** A browser that can resolve no host but loopback, so that neither a page nor Chromium itself reaches one. */
export const launchChromium = () =>
  chromium.launch({ executablePath: CHROMIUM, args: ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'] });
