import { Html } from './html';

export const STYLE = new Html(`<style>
:root {
  color-scheme: light dark;
  --page: #f5f6f8; --card: #fff; --line: #e0e4ea; --text: #18212f; --muted: #667085;
  --main: #2563c9; --late: #e0691f; --third: #12937f;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    --page: #10141b; --card: #191f29; --line: #2b3442; --text: #e6eaf0; --muted: #94a0b3;
    --main: #6aa2f8; --late: #f59a56; --third: #3fc7b0;
  }
}
* { box-sizing: border-box }
body {
  max-width: 1180px; margin: 0 auto; padding: clamp(20px, 5vw, 56px) clamp(12px, 3vw, 32px);
  background: var(--page); color: var(--text); overflow-wrap: anywhere; -webkit-text-size-adjust: 100%;
  font: 16px/1.5 system-ui, -apple-system, 'Segoe UI', Roboto, 'Liberation Sans', sans-serif;
}
h1 { margin: 0; font-size: clamp(30px, 6vw, 44px); line-height: 1.15; letter-spacing: -0.02em }
h1 span { color: var(--muted); font-weight: 400; white-space: nowrap }
h2 { margin: 48px 0 12px; font-size: 23px; letter-spacing: -0.01em }
h3 { margin: 0; font-size: 15px }
p { max-width: 78ch; margin: 0 0 16px }
section > p, small, footer { color: var(--muted) }
time { white-space: nowrap }
ul { margin: 6px 0 0; padding-left: 20px; font-size: 14px }
li + li { margin-top: 4px }
code, pre { font: 13px/1.6 ui-monospace, Menlo, Consolas, 'Liberation Mono', monospace }
pre { margin: 0 0 16px; padding: 12px 16px; border-radius: 10px; background: var(--line); white-space: pre-wrap }
footer { margin-top: 48px; font-size: 13px }
.kicker { margin-bottom: 6px; color: var(--main); font-size: 13px; font-weight: 600 }
.lede { max-width: none; margin: 16px 0 0; color: var(--muted); font-size: 14px }
.opening { margin: 20px 0 24px; font-size: clamp(17px, 2vw, 20px); line-height: 1.4 }
.opening p { max-width: 88ch; margin-bottom: 10px }
.opening .promoted b { color: var(--third) }
.opening .held b { color: var(--late) }
nav { display: flex; flex-wrap: wrap; gap: 8px; margin-top: 24px }
nav a { padding: 6px 14px; border: 1px solid var(--line); border-radius: 18px; color: inherit; font-size: 14px; text-decoration: none }
nav a:hover { border-color: var(--main); color: var(--main) }

.card, .figures div, .notice { min-width: 0; margin: 0; padding: 14px 16px; border: 1px solid var(--line); border-radius: 12px; background: var(--card) }
.cards { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(320px, 100%), 1fr)); gap: 14px }
figure.card { break-inside: avoid }
figcaption p { margin: 2px 0 8px; color: var(--muted); font-size: 13px; line-height: 1.4 }
.figures { display: grid; grid-template-columns: repeat(4, 1fr); gap: 14px; margin: 0 }
.figures dt { color: var(--muted); font-size: 14px }
.figures dd { margin: 0 }
.figures b { display: block; font-size: clamp(22px, 3.2vw, 34px); line-height: 1.25; letter-spacing: -0.02em }
.figures small { display: block; font-size: 13px; line-height: 1.35 }
.figures div:first-child b { color: var(--main) }
.notice { --tone: var(--late); margin-top: 14px; border-color: color-mix(in srgb, var(--tone) 35%, var(--card)); background: color-mix(in srgb, var(--tone) 8%, var(--card)); font-size: 15px }

.plot { display: block; width: 100%; max-width: 460px; height: auto; overflow: visible; font-family: inherit; font-size: 11.5px }
.plot text { white-space: pre }
.plot [aria-label*='-axis'] { fill: var(--muted) }
.bars { margin: 0; padding: 0; list-style: none; font-size: 13px; line-height: 1.3 }
.bars li { display: grid; grid-template-columns: 1fr auto; gap: 3px 12px; margin-top: 12px }
.bars i { grid-column: 1 / -1; height: 8px; border-radius: 4px; background: var(--third) }
.strongest:has(~ .term) { grid-row: span 2 }
.legend { display: flex; flex-wrap: wrap; gap: 2px 14px; margin-top: 8px; font-size: 13px }
.legend i { display: inline-block; width: 10px; height: 10px; margin-right: 6px; border-radius: 3px }

.scrolls { overflow-x: auto }
details .scrolls { max-height: 480px; overflow-y: auto }
table { width: 100%; border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
th { position: sticky; top: 0; background: var(--card); color: var(--muted); font-size: 12px; font-weight: 600 }
th, td { padding: 5px 0 5px 12px; text-align: right; white-space: nowrap }
td { border-top: 1px solid var(--line) }
tr > :first-child { min-width: 72px; padding-left: 0; text-align: left; white-space: normal }
summary { padding: 8px 0; color: var(--main); font-size: 14px; cursor: pointer }
section > details { max-width: 480px; margin-top: 8px }
.more { margin-top: 8px }
section > details th { background: var(--page) }
.coefficients { max-width: 860px }
.coefficients > details { border-top: 1px solid var(--line) }

@media (max-width: 720px) {
  .figures { grid-template-columns: 1fr 1fr; gap: 10px }
  .card { padding: 12px }
  table { font-size: 12.5px }
  th, td { padding-left: 8px }
  .coefficients tr:has(> :nth-child(3)) { display: grid; grid-template-columns: 6fr 6fr 4fr 5fr }
  .coefficients tr:has(> :nth-child(3)) > :first-child { grid-column: 1 / -1; padding-bottom: 0; font-weight: 600 }
  .coefficients tr:has(> :nth-child(3)) > :not(:first-child) { padding-top: 0; border: 0 }
}
@media print {
  body { padding: 0; background: none; print-color-adjust: exact }
  nav { display: none }
  h2 { break-after: avoid }
}
</style>`);
