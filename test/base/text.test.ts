import { decodeText, toUtf8 } from '../../core/base/text';

const TEXT = 'path: données/São Paulo\nnote: “20 °C”, 5 €\n';
const utf16 = Buffer.from(`\uFEFF${TEXT}`, 'utf16le');

test.each([
  ['UTF-8', Buffer.from(TEXT)],
  ['UTF-8 with a mark', Buffer.from(`\uFEFF${TEXT}`)],
  ['UTF-16', utf16],
  ['big-endian UTF-16', Buffer.from(utf16).swap16()],
  ['UTF-16 without a mark', utf16.subarray(2)],
  ['big-endian UTF-16 without a mark', Buffer.from(utf16).swap16().subarray(2)],
  ['Windows-1252', Buffer.from(TEXT.replace('“', '\x93').replace('”', '\x94').replace('€', '\x80'), 'latin1')],
])('%s gives the same text', (_, bytes) => {
  expect(decodeText(bytes)).toBe(TEXT);
});

test.each(['é', 'Año', '\xa0', 'SÃO PAULO', 'Zürich'])('one cell, %j, is enough to tell Latin-1 from UTF-8', (cell) => {
  expect([decodeText(Buffer.from(cell, 'latin1')), decodeText(Buffer.from(cell))]).toEqual([cell, cell]);
});

test('a stream may be cut inside a character', async () => {
  async function* bytes() {
    for (const byte of utf16) yield Uint8Array.of(byte);
  }
  const chunks = [];
  for await (const chunk of toUtf8(bytes(), 'utf-16')) chunks.push(chunk);
  expect(Buffer.concat(chunks).toString()).toBe(TEXT);
});
