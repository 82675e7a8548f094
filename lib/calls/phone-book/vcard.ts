import { type Contact, type Entries, entryOf, unreadable } from './entry';
import { LONGEST_LINE, linesOf, type TextFile } from './text';

/** Only these are kept, and not the photos. */
const WANTED = /^(?:[\w-]+\.)?(FN|N|NICKNAME|ORG|TEL|VERSION)(?=[;:])/i;
/** A parameter in quotes may have a colon in it. */
const UP_TO_VALUE = /^(?:[^:"]|"[^"]*")*:|^[^:]*:/;
/** In vCard 2.1 such a line goes on after a final =, with no indent. */
const QUOTED_PRINTABLE = /^[^:]*QUOTED-PRINTABLE/i;
const CHARSET = /;CHARSET="?([\w-]+)/i;
/** Files that were joined can have the end of one card and the start of the next on one line. */
const MARKERS = /^(?:[\s\xef\xbb\xbf]*(?:BEGIN|END):VCARD)+\W*$/i;

interface Card {
  line: number;
  properties: { name: string; text: string }[];
  size: number;
}

export const isVCard = (opening: string): boolean => /^\s*BEGIN:VCARD/im.test(opening);

function valueIn(property: string, file: TextFile): string {
  const head = UP_TO_VALUE.exec(property)?.[0] ?? property;
  let bytes = property.slice(head.length);
  if (QUOTED_PRINTABLE.test(head)) {
    bytes = bytes.replace(/=([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
  }
  return file.decode(bytes, CHARSET.exec(head)?.[1]);
}

const unescaped = (text: string): string =>
  text.includes('\\') ? text.replace(/\\([n,;:\\])/gi, (_, sign) => sign.replace(/n/i, ' ')) : text;

function entryOfCard({ line, properties, size }: Card, file: TextFile): Contact {
  if (size > LONGEST_LINE) return unreadable(line, 'the card is too long');
  const all = (wanted: string): string[] =>
    properties.filter(({ name }) => name === wanted).map(({ text }) => valueIn(text, file));
  if (all('VERSION').length > 1) return unreadable(line, 'the card runs into the next, with no END:VCARD');
  const parts = (name: string): string[] => (all(name)[0] ?? '').split(/(?<!\\);/);
  const fromParts = ([family, given, middle]: string[]): string => [given, middle, family].join(' ').trim();
  const name = all('FN')[0]?.trim() || fromParts(parts('N')) || all('NICKNAME')[0]?.trim() || parts('ORG')[0];
  return entryOf(line, unescaped(name), all('TEL').map(unescaped));
}

/** Values stay bytes until they are unfolded: each has its own character set, and a fold may split a character. */
export function* vCardEntries(file: TextFile): Entries {
  let card: Card | undefined;
  /** In vCard 2.1 an assistant's card stands inside this one, after an empty AGENT. */
  let outer: Card | undefined;
  let isAgentNext = false;
  let property: Card['properties'][number] | undefined;
  let [line, isQuoted, goesOn] = [0, false, false];
  // Spaces that an editor has put after every line would end up inside folded names.
  const padding = /BEGIN:VCARD([ \t]*)/i.exec(file.opening)?.[1] ?? '';
  for (const lines of linesOf(file.bytePieces())) {
    for (const padded of lines) {
      const text = padding !== '' && padded.endsWith(padding) ? padded.slice(0, -padding.length) : padded;
      line++;
      if (MARKERS.test(text)) {
        for (const marker of text.toUpperCase().match(/BEGIN|END/g) ?? []) {
          if (isAgentNext && marker === 'BEGIN' && !outer) outer = card;
          else if (card && marker === 'BEGIN') yield unreadable(card.line, 'the card has no END:VCARD');
          else if (card) yield entryOfCard(card, file);
          else if (marker === 'END') yield unreadable(line, 'the card that ends here has no BEGIN:VCARD');
          card = marker === 'BEGIN' ? { line, properties: [], size: 0 } : outer;
          if (marker === 'END') outer = undefined;
          isAgentNext = false;
        }
        [property, isQuoted, goesOn] = [undefined, false, false];
      } else if (card && (text !== '' || goesOn)) {
        const isFold = goesOn || text[0] === ' ' || text[0] === '\t';
        if (!isFold) {
          const name = card.size <= LONGEST_LINE && WANTED.exec(text)?.[1].toUpperCase();
          property = name ? { name, text: '' } : undefined;
          if (property) card.properties.push(property);
          isQuoted = QUOTED_PRINTABLE.test(text);
          isAgentNext = !name && /^AGENT[^:]*:\s*$/i.test(text);
        }
        const piece: string = isFold && !goesOn ? text.slice(1) : text;
        goesOn = isQuoted && piece.trimEnd().endsWith('=');
        if (property) card.size += text.length;
        if (property && card.size <= LONGEST_LINE) property.text += goesOn ? piece.trimEnd().slice(0, -1) : piece;
      }
    }
    yield;
  }
  for (const open of [outer, card]) if (open) yield unreadable(open.line, 'the card has no END:VCARD');
}
