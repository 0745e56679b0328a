/** A field's value: without quotes, spaces around it, or the marks that make a spreadsheet keep leading zeros. */
export function cellOf(field: string): string {
  if (!/[^#-&(-~]/.test(field)) return field;
  // Other ways to write a character become the usual one, and what can't be seen goes.
  const plain = /[^ -~]/.test(field)
    ? field
        .normalize('NFKC')
        .replace(/\s/g, ' ')
        .replace(/[\p{Cc}\u200b]/gu, '')
    : field;
  let text = plain.trim();
  if (text.length > 1 && text[0] === '"' && text.endsWith('"')) text = text.slice(1, -1).replaceAll('""', '"').trim();
  const marked = /^(?:="([^"]*)"|'([^']*)'|'(\d+))$/.exec(text);
  return marked ? (marked[1] ?? marked[2] ?? marked[3]).trim() : text;
}

/** The cells of one line, split as the scanner would. For the few lines that are looked at outside it. */
export function splitLine(line: string, delimiter: string): string[] {
  if (delimiter === ' ') return line.trimStart().split(/ +/).map(cellOf);
  if (!line.includes('"')) return line.split(delimiter).map(cellOf);
  const fields: string[] = [];
  let [start, inside, mayOpen] = [0, false, true];
  for (let at = 0; at < line.length; at++) {
    const character = line[at];
    if (inside) {
      if (character === '"' && line[at + 1] === '"') at++;
      else inside = character !== '"';
    } else if (character === delimiter) {
      fields.push(line.slice(start, at));
      [start, mayOpen] = [at + 1, true];
    } else if (character !== ' ') {
      inside = mayOpen && character === '"';
      mayOpen = false;
    }
  }
  return [...fields, line.slice(start)].map(cellOf);
}
