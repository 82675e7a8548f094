// The one place that knows how modems, routers and exchanges say that there is no number.
import type { CallFields, Word } from './call';

export type Who = Pick<CallFields, 'number' | 'numberAbsent' | 'name' | 'nameAbsent'>;

/** In lower case, with only their letters. A lone letter is a modem's or NCID's code. */
const SPELLINGS: Record<Word, string> = {
  private:
    'p a private privacy privatecall privatecaller privatenumber privatename anonymous anonymouscaller restricted withheld ' +
    'numberwithheld blocked hidden nocallerid anonym anonyme anonimo anónimo anoniem privat privé privado unterdrückt masqué',
  unavailable:
    'o u unavailable unavail notavailable unknown unknowncaller unknownnumber unknownname outofarea nonumber nonmbr ' +
    'unbekannt inconnu sconosciuto desconocido onbekend asterisk',
  international: 'i international overseas',
  payphone: 'c payphone',
};
const REASONS = new Map(
  Object.entries(SPELLINGS).flatMap(([reason, words]) => words.split(' ').map((word) => [word, reason] as const)),
);

function reasonIn(text: string): Word | undefined {
  // The parser's name for a letter that it has no word for, such as a lower-case p.
  const code = /^code-([\dA-F]{2})$/.exec(text);
  const written = code ? String.fromCharCode(Number.parseInt(code[1], 16)) : text;
  return /\d/.test(written) ? undefined : REASONS.get(written.toLowerCase().replace(/\P{L}/gu, ''));
}

/** Moves a word that stands in the place of a number to `numberAbsent`, and spells each reason in our one way. */
export function withReasons<Call extends Who>(call: Call): Call & Who {
  const { number, numberAbsent, nameAbsent } = call;
  const read = { ...call };
  if (numberAbsent) read.numberAbsent = reasonIn(numberAbsent) ?? numberAbsent;
  if (nameAbsent) read.nameAbsent = reasonIn(nameAbsent) ?? nameAbsent;
  if (number === undefined) return read;
  const isBlank = !/[\p{L}\d]/u.test(number);
  const reason = /^\W*0{3}[0\W]*$/.test(number) ? 'unavailable' : reasonIn(number);
  if (reason || isBlank) delete read.number;
  if (reason && read.numberAbsent !== 'private') read.numberAbsent = reason;
  return read;
}

/** As `withReasons`, and where there is no number, a name such as "Anonymous" gives the reason. */
export function withAbsence<Call extends Who>(call: Call): Call & Who {
  const read = withReasons(call);
  if (read.number !== undefined) return read;
  const said = read.name === undefined ? undefined : reasonIn(read.name);
  const reason = said ?? read.nameAbsent;
  if (said && read.name?.length === 1) {
    delete read.name;
    read.nameAbsent = said;
  }
  // A name that is merely unavailable says nothing of a number that the line has lost.
  if (reason === 'private' || said) read.numberAbsent ??= reason;
  return read;
}
