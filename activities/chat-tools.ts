// Each chat tool wants a body of its own, in which a command's output must not be read as markup or as a mention.
import { shortened } from '../core/base/wording';
import type { RunNotice } from '../core/engine/history/entry';

interface ChatTool {
  /** Either one tells, so that a relay with the same path works too. */
  path: RegExp;
  host: RegExp;
  /** Sent on top of the notice's own fields, which the tools ignore. */
  fieldsOf(notice: RunNotice): object;
  adjust?(url: URL): void;
}

const DISCORD_CHARACTERS = 2000;
const SLACK_ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

const titleOf = ({ pipeline, event }: RunNotice): string => `${pipeline.slice(0, 200)}: ${event.slice(0, 100)}`;
const detailsOf = ({ text, workflowId }: RunNotice): string => `${text.trimEnd()}\nRun ${workflowId}`;

const slack: ChatTool = {
  path: /^\/services\/T\w+\/B\w+\/[^/]+\/?$/,
  host: /^hooks\.slack(-gov)?\.com$/,
  fieldsOf: (notice) => ({
    text: `${titleOf(notice)}\n${detailsOf(notice)}`.replace(/[&<>]/g, (sign) => SLACK_ENTITIES[sign]),
    mrkdwn: false,
  }),
};

const discord: ChatTool = {
  path: /^\/api(\/v\d+)?\/webhooks\/\d+\/[^/]+(\/slack)?\/?$/,
  host: /(^|\.)discord(app)?\.com$/,
  fieldsOf(notice) {
    const [start, end] = [`${titleOf(notice).replace(/[\\*_~`|[<]/g, '\\$&')}\n\`\`\`\n`, '\n```'];
    // A zero-width space keeps backticks from ending the block.
    const details = shortened(
      detailsOf(notice).replace(/`(?=`)/g, '`\u200b'),
      DISCORD_CHARACTERS - start.length - end.length,
    );
    // The cut may have split a surrogate pair.
    return { content: start + details.replace(/\p{Surrogate}/gu, '') + end, allowed_mentions: { parse: [] } };
  },
  adjust(url) {
    url.pathname = url.pathname.replace(/\/slack\/?$/, '');
    // Otherwise it answers with success even for a message that it drops.
    url.searchParams.set('wait', 'true');
  },
};

const teams: ChatTool = {
  path: /\/triggers\/manual\/paths\/invoke\/?$|^\/webhookb2\//,
  host: /\.(webhook\.office|logic\.azure|api\.powerplatform)\.com$/,
  fieldsOf(notice) {
    const body = [
      { type: 'TextBlock', text: titleOf(notice), weight: 'Bolder', wrap: true },
      // Unlike a TextBlock, this is not Markdown.
      { type: 'RichTextBlock', inlines: [{ type: 'TextRun', text: detailsOf(notice) }] },
    ];
    const content = {
      $schema: 'http://adaptivecards.io/schemas/adaptive-card.json',
      type: 'AdaptiveCard',
      version: '1.2',
      body,
    };
    return {
      type: 'message',
      attachments: [{ contentType: 'application/vnd.microsoft.card.adaptive', contentUrl: null, content }],
    };
  },
};

export const chatToolAt = ({ hostname, pathname }: URL): ChatTool | undefined =>
  [slack, discord, teams].find(({ host, path }) => host.test(hostname) || path.test(pathname));
