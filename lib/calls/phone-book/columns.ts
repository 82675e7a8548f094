import { type Contact, entryOf, looksLikeNumber, unreadable } from './entry';

/** Makes an entry of one row's cells. */
export type Layout = (line: number, cells: string[]) => Contact;

// Headings are matched in lower case, without accents, and with a space for any punctuation.
const PHONE =
  /phone(?!tic)|telefo|\b(tel|mobile?|cell|handy|fax|pager|isdn|callback|landline|festnetz|portable|movil)\b|^(ruf|handy|mobil|fax)nummer|^(contact )?(number|nummer|numero|home|work)s?( ?\d+)?$/;
/** An assistant's number is somebody else's. */
const NOT_PHONE = /\b(type?|label)\b|assist/;
const WHOLE_NAME = /^((full|display|contact) ?)?name$|^(anzeigename|contact|kontakt|nom|nombre|nome|naam)$/;
const FIRST_NAME = /^(first|given) ?name$|^(first|forename|vorname|prenom|voornaam)$/;
const MIDDLE_NAME = /^(middle|additional) ?name$|^weitere vornamen$/;
const LAST_NAME = /^(last|family) ?name$|^(last|surname|nachname|familienname|nom de famille|apellidos?|achternaam)$/;
const OTHER_NAME = /^(nickname|spitzname|file as|company|firma|societe|organi[sz]ation( 1)?( name)?)$/;

function plain(heading: string): string {
  const letters = heading.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
  return letters.replace(/[^\p{L}\d]+/gu, ' ').trim();
}

/** The layout that a row of headings describes, or undefined if the row is none. */
export function layoutUnder(row: string[]): Layout | undefined {
  const headings = row.map(plain);
  const columns = (test: (heading: string) => boolean): number[] =>
    headings.flatMap((heading, column) => (test(heading) ? [column] : []));
  const phones = columns((heading) => PHONE.test(heading) && !NOT_PHONE.test(heading));
  const names = [WHOLE_NAME, FIRST_NAME, MIDDLE_NAME, LAST_NAME, OTHER_NAME].map((pattern) =>
    columns((heading) => pattern.test(heading)),
  );
  if (phones.length === 0 || names.flat().length === 0 || row.some(looksLikeNumber)) return undefined;

  return (line, cells) => {
    if (cells.slice(row.length).some(Boolean)) return unreadable(line, 'it has more cells than there are headings');
    const [whole, first, middle, last, other] = names.map((found) => found.map((at) => cells[at]).find(Boolean) ?? '');
    // Beside "Vorname" or "Prénom", "Name" and "Nom" are the surname.
    const isSurname = names[3].length === 0 && !whole.includes(first);
    const name = whole && !isSurname ? whole : [first, middle, last || whole].join(' ').trim();
    return entryOf(
      line,
      name || other,
      phones.map((column) => cells[column] ?? ''),
    );
  };
}

/** With no headings, the name is the text before the first number, or else the first text after it. */
export const headless: Layout = (line, cells) => {
  const first = cells.findIndex(looksLikeNumber);
  if (first < 0) return unreadable(line, 'it has no number');
  const before = cells.slice(0, first).join(' ').trim();
  const name = before || cells.find((cell) => cell !== '' && !looksLikeNumber(cell));
  return entryOf(line, name ?? '', cells.filter(looksLikeNumber));
};
