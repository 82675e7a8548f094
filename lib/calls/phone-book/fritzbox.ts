import { show } from '../../messages/values';
import { type Contact, type Entries, entryOf, unreadable } from './entry';
import { LONGEST_LINE, type TextFile } from './text';

/** Loaded on first use, by `import`: `require` would hold up other flows while it reads the package's many files. */
const library = () => import('htmlparser2');

/** A real export nests its elements five deep. */
const DEEPEST = 32;
const DECLARED_ENCODING = /^\s*<\?xml[^>]*encoding=["']([\w-]+)/;
/** A number that ends in a star stands for all the extensions of a switchboard. */
const RANGE = /^\+?\d+\*$/;

export const isFritzBox = (opening: string): boolean => /^\s*</.test(opening) && /<phonebooks?[\s>/]/.test(opening);

interface OpenContact {
  line: number;
  names: string[];
  numbers: string[];
  size: number;
}

function contactOf({ line, names, numbers, size }: OpenContact): Contact {
  if (size > LONGEST_LINE) return unreadable(line, 'the contact is too long');
  if (names.length > 1) return unreadable(line, 'the contact has two names');
  // The box lists SIP addresses among the numbers.
  const dialled = numbers.map((number) => number.trim()).filter((number) => !number.includes('@'));
  const range = dialled.find((number) => RANGE.test(number));
  const whole = dialled.filter((number) => !RANGE.test(number));
  const contact = entryOf(line, names[0] ?? '', whole);
  if (range) contact.problem ??= `${show(range)} is a range, and only whole numbers are named`;
  return contact;
}

/** Tells the line of a place in a text that comes in pieces. Places are asked for in order. */
class LineCounter {
  private line = 1;
  private piece = '';
  private start = 0;
  private nextBreak = -1;

  next(piece: string): void {
    this.lineAt(Infinity);
    this.start += this.piece.length;
    this.piece = piece;
    this.nextBreak = piece.indexOf('\n');
  }

  lineAt(place: number): number {
    while (this.nextBreak >= 0 && this.start + this.nextBreak < place) {
      this.line++;
      this.nextBreak = this.piece.indexOf('\n', this.nextBreak + 1);
    }
    return this.line;
  }
}

function* entriesIn(file: TextFile, { Parser }: Awaited<ReturnType<typeof library>>): Entries {
  const lines = new LineCounter();
  const found: Contact[] = [];
  let depth = 0;
  let contact: OpenContact | undefined;
  /** The open element's text is added to the last item of this list. */
  let texts: string[] | undefined;

  function onopentagname(name: string): void {
    const line = lines.lineAt(parser.endIndex);
    if (++depth > DEEPEST) throw new Error(`it has elements over ${DEEPEST} deep at line ${line}`);
    if (name === 'contact') {
      if (contact) found.push(unreadable(contact.line, 'the contact has no </contact>'));
      contact = { line, names: [], numbers: [], size: 0 };
    }
    texts = name === 'realname' ? contact?.names : name === 'number' ? contact?.numbers : undefined;
    if (contact && texts && ++contact.size <= LONGEST_LINE) texts.push('');
  }

  function ontext(text: string): void {
    if (!contact || !texts) return;
    contact.size += text.length;
    if (contact.size <= LONGEST_LINE) texts[texts.length - 1] += text;
  }

  function onclosetag(name: string): void {
    depth--;
    texts = undefined;
    if (name !== 'contact' || !contact) return;
    found.push(contactOf(contact));
    contact = undefined;
  }

  const parser = new Parser({ onopentagname, ontext, onclosetag }, { xmlMode: true, lowerCaseTags: true });
  for (const piece of file.pieces(DECLARED_ENCODING.exec(file.opening)?.[1])) {
    yield;
    lines.next(piece);
    parser.write(piece);
    yield* found.splice(0);
  }
  // Ending the parser would close the last contact, whose number may have lost digits.
  if (depth > 0) yield unreadable(lines.lineAt(Infinity), 'the file is cut short');
}

/** The XML that a FRITZ!Box saves. The parser forgives a bare & in a name, and expands no entity that a file defines. */
export async function fritzBoxEntries(file: TextFile): Promise<Entries> {
  return entriesIn(file, await library());
}
