import { startIem } from '../flights/download/iem-server';
import { publishMonths } from '../flights/download/published';
import { startSite } from '../flights/download/site-server';

/** Mocks of BTS and IEM, with the `env` and `edit` that point a tutorial's commands at them. */
export async function startMirrors(months: string[]) {
  const [bts, iem] = [await startSite(), await startIem()];
  await publishMonths(bts, ...months);
  return {
    bts,
    iem,
    // Were a command to miss its mirror, it would meet the mock as its proxy and not the live site.
    env: { HTTPS_PROXY: bts.url, https_proxy: bts.url, NO_PROXY: '127.0.0.1', no_proxy: '127.0.0.1' },
    edit: (script: string) =>
      script
        .replace(/^crosswind download [^#\n]*/gm, `$& --bts-url ${bts.url}/bts --iem-url ${iem.url} `)
        .replace('--fetch-weather', `$& --iem-url ${iem.url}`),
  };
}
