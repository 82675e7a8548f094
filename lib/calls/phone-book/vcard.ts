import { type Contact, entryOf, unreadable } from './entry';
import { type Decoder, linesOf } from './text';

/** What is used of the `vcf` package, which has no types. */
interface Property {
  charset?: unknown;
  encoding?: unknown;
  is(type: string): boolean;
  valueOf(): string | undefined;
}
type Card = Record<string, Property | Property[] | undefined>;

function parser(): { parseLines(lines: string[]): Card } {
  return require('vcf');
}

/** Only these are kept, which spares the parser the photos. */
const WANTED = /^([\w-]+\.)?(FN|N|NICKNAME|ORG|TEL)[;:]/i;
/** In vCard 2.1 such a line goes on after a final =, with no indent. */
const QUOTED_PRINTABLE = /^[^:]*QUOTED-PRINTABLE/i;
/** Far more than any card's names and numbers. */
const MOST_WANTED_BYTES = 32_768;

export const isVCard = (bytes: Buffer): boolean => /^\s*BEGIN:VCARD/im.test(bytes.toString('latin1', 0, 1000));

function textOf(property: Property, decoder: Decoder): string {
  let bytes = property.valueOf() ?? '';
  if (/^quoted-printable$/i.test(String(property.encoding)) || property.is('quoted-printable')) {
    bytes = bytes.replace(/=([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
  }
  return decoder.decode(Buffer.from(bytes, 'latin1'), property.charset ? String(property.charset) : undefined);
}

const unescaped = (text: string): string => text.replace(/\\([n,;:\\])/gi, (_, sign) => sign.replace(/n/i, ' '));

function entryOfCard(line: number, lines: string[], decoder: Decoder): Contact {
  const card = parser().parseLines(['BEGIN:VCARD', ...lines, 'END:VCARD']);
  const all = (name: string): string[] => [card[name] ?? []].flat().map((property) => textOf(property, decoder));
  const parts = (name: string): string[] => (all(name)[0] ?? '').split(/(?<!\\);/);
  const [family, given, middle] = parts('n');
  const names = [all('fn')[0], [given, middle, family].join(' '), all('nickname')[0], parts('org')[0]];
  return entryOf(line, unescaped(names.find((name) => name?.trim()) ?? ''), all('tel').map(unescaped));
}

/**
 * Yields undefined between cards, so that the reader can pause anywhere.
 * Values stay bytes until they are unfolded: each has its own character set, and a fold may split a character.
 */
export function* vCardEntries(bytes: Buffer, decoder: Decoder): Generator<Contact | undefined> {
  let card: { line: number; lines: string[]; size: number } | undefined;
  let [line, isWanted, isQuoted, goesOn] = [0, false, false, false];
  for (const [text] of linesOf(bytes.toString('latin1'))) {
    line++;
    const marker = /^\s*(BEGIN|END):VCARD\s*$/i.exec(text.replace(/^\xef\xbb\xbf/, ''))?.[1].toUpperCase();
    if (marker) {
      if (card && marker === 'BEGIN') yield unreadable(card.line, 'the card has no END:VCARD');
      else if (card && card.size > MOST_WANTED_BYTES) yield unreadable(card.line, 'the card is too long');
      else if (card) yield entryOfCard(card.line, card.lines, decoder);
      else if (marker === 'END') yield unreadable(line, 'the card that ends here has no BEGIN:VCARD');
      card = marker === 'BEGIN' ? { line, lines: [], size: 0 } : undefined;
      [isWanted, isQuoted, goesOn] = [false, false, false];
    } else if (card) {
      const isFold = goesOn || /^[ \t]/.test(text);
      if (!isFold) [isWanted, isQuoted] = [WANTED.test(text), QUOTED_PRINTABLE.test(text)];
      const piece: string = isFold && !goesOn ? text.slice(1) : text;
      goesOn = isQuoted && piece.trimEnd().endsWith('=');
      if (isWanted) card.size += text.length;
      if (isWanted && card.size <= MOST_WANTED_BYTES) {
        card.lines.push((isFold ? card.lines.pop() : '') + (goesOn ? piece.trimEnd().slice(0, -1) : piece));
      }
    }
    yield undefined;
  }
  if (card) yield unreadable(card.line, 'the card has no END:VCARD');
}
