import { chatToolAt } from '../../activities/chat-tools';
import { Webhook } from '../../activities/webhook';
import { startWebhook } from '../support/webhook';

const text = 'load failed: <!channel> @everyone ``` a_b & *c* [d](e)';
const notice = { id: 'r-failed', event: 'failed', pipeline: 'my_sales', workflowId: 'w-1', text };

let hook: Awaited<ReturnType<typeof startWebhook>>;
beforeAll(async () => (hook = await startWebhook()));
afterAll(() => hook.close());

async function sentTo(path: string, sent = notice) {
  expect(await new Webhook(new URL(path, hook.url).href).post(sent)).toBeUndefined();
  const request = hook.requests.at(-1)!;
  return { path: request.path, body: request.notice as unknown as Record<string, string> };
}

test('Slack gets text in which nothing is markup', async () => {
  expect((await sentTo('/services/T01/B02/x3')).body).toMatchObject({
    text: 'my_sales: failed\nload failed: &lt;!channel&gt; @everyone ``` a_b &amp; *c* [d](e)\nRun w-1',
    mrkdwn: false,
  });
});

test.each(['', '/slack'])(
  'Discord gets content that mentions no one, and is asked to confirm it (%s)',
  async (ending) => {
    const { path, body } = await sentTo(`/api/webhooks/12/to-ken${ending}?thread_id=3`);
    expect(path).toBe('/api/webhooks/12/to-ken?thread_id=3&wait=true');
    expect(body.allowed_mentions).toEqual({ parse: [] });
    expect(body.content.split('```')).toHaveLength(3);
    expect(body.content.replaceAll('\u200b', '')).toBe(`my\\_sales: failed\n\`\`\`\n${text}\nRun w-1\n\`\`\``);
  },
);

test.each(['x', '`', '😀', 'x😀'])(
  "a long text of %s fits Discord's 2,000 characters, with both ends",
  async (filler) => {
    const { content } = (
      await sentTo('/api/v10/webhooks/1/t', { ...notice, text: `first ${filler.repeat(3000)} last` })
    ).body;
    expect(content.length).toBeLessThanOrEqual(2000);
    expect(content).toMatch(/first [^]* last\nRun w-1\n```$/);
    expect(content).not.toMatch(/\p{Surrogate}/u);
  },
);

test("Teams gets an Adaptive Card, and its URL's signature stays as it is", async () => {
  const given = '/workflows/a1/triggers/manual/paths/invoke?api-version=1&sp=%2Ftriggers%2Fmanual%2Frun&sig=a_b-c';
  const { path, body } = await sentTo(given);
  expect(path).toBe(given);
  const card = {
    type: 'AdaptiveCard',
    version: '1.2',
    body: [{ text: 'my_sales: failed' }, { inlines: [{ text: `${text}\nRun w-1` }] }],
  };
  // A flow of the user's own may read the notice's fields.
  expect(body).toMatchObject({
    ...notice,
    type: 'message',
    attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', content: card }],
  });
});

test('any other webhook gets the notice alone', async () => {
  expect((await sentTo('/api/webhooks/crosswind')).body).toEqual(notice);
});

test.each([
  ['hooks.slack.com', 'mrkdwn'],
  ['canary.discord.com', 'content'],
  ['acme.webhook.office.com', 'attachments'],
  ['a1.0b.environment.api.powerplatform.com', 'attachments'],
])('%s is known by its name', (host, field) => {
  expect(chatToolAt(new URL(`https://${host}/new/kind/of/path`))?.fieldsOf(notice)).toHaveProperty(field);
});
