// Hands a message's head to the library, within limits. No body is ever read, as no call is answered.
import { type Outgoing, type Parsed, sip } from './library';

export const LONGEST_HEAD = 16_384;
/** Long texts and runs of spaces are kept from the library, whose patterns take quadratic and cubic time on them. */
export const LONGEST_PART = 2048;
const LONG_SPACE = /(\s)\s{3,}/g;
/** Only these go to the library. Others are parsed when they are needed, so an odd one costs nothing. */
const PARSED_IN_REQUEST = /^(call-id|i|cseq|content-length|l)[ \t]*:/i;
const PARSED_IN_RESPONSE = /^(call-id|i|cseq|content-length|l|www-authenticate|proxy-authenticate)[ \t]*:/i;

export const END_OF_HEAD = '\r\n\r\n';
const SHORT_NAMES: Record<string, string> = { via: 'v', from: 'f', to: 't', 'call-id': 'i', contact: 'm' };
const ECHOED = ['via', 'from', 'to', 'call-id', 'cseq'];

export interface Message extends Parsed {
  /** The start line and the headers, unfolded. */
  lines: string[];
}

/** Gives nothing for what is not SIP. A line that is no header costs only itself. */
export function readHead(head: string): Message | undefined {
  if (head.length > LONGEST_HEAD) return undefined;
  const [start, ...headers] = head
    .trimStart()
    .replace(/\r\n(?=[ \t])/g, '')
    .split('\r\n')
    .map((line) => line.replace(/[\r\n]/g, ' ').replace(LONG_SPACE, '$1 '));
  const isWanted = start.startsWith('SIP/') ? PARSED_IN_RESPONSE : PARSED_IN_REQUEST;
  const wanted = [start, ...headers.filter((line) => isWanted.test(line))];
  const parsed = sip().parse(wanted.filter((line) => line.length <= LONGEST_PART).join('\r\n') + END_OF_HEAD);
  if (!parsed) return undefined;
  const message = { ...parsed, lines: [start, ...headers.filter((line) => line.includes(':'))] };
  // The library loses the parameters of a Via that has an IPv6 address, and its transactions go by this one.
  message.headers.via = [{ params: { branch: parameter(header(message, 'via'), 'branch') } }];
  return message;
}

/** Whether it has what it takes to be answered, or to be matched with a request. */
export const isComplete = (message: Message): boolean =>
  ECHOED.every((name) => header(message, name) !== '') &&
  message.headers.cseq !== undefined &&
  (message.method === undefined || message.method === message.headers.cseq.method);

/** A header as it was sent, its lines joined by commas; empty if there is none. `name` is in lower case. */
export function header({ lines }: Message, name: string): string {
  const values = lines.slice(1).flatMap((line) => {
    const colon = line.indexOf(':');
    const own = line.slice(0, colon).trim().toLowerCase();
    return own === name || own === SHORT_NAMES[name] ? [line.slice(colon + 1).trim()] : [];
  });
  return values.join(', ');
}

/** The first value of this parameter, in a header or a URI. */
export const parameter = (text: string, name: string): string | undefined =>
  new RegExp(`;\\s*${name}\\s*=\\s*"?([^\\s;,"?>@]+)`, 'i').exec(text)?.[1];

/** The tag of a From or To, which is after its name and URI. */
export const tagIn = (party: string): string | undefined => parameter(party.slice(party.lastIndexOf('>') + 1), 'tag');

/** A count of seconds, or nothing if the text is none. */
export const secondsIn = (text: string | undefined): number | undefined =>
  text && /^\d{1,10}$/.test(text) ? Number(text) : undefined;

const REASONS = {
  100: 'Trying',
  180: 'Ringing',
  200: 'OK',
  405: 'Method Not Allowed',
  480: 'Temporarily Unavailable',
  481: 'Call/Transaction Does Not Exist',
  482: 'Loop Detected',
  486: 'Busy Here',
  487: 'Request Terminated',
  501: 'Not Implemented',
  603: 'Decline',
};
export type Status = keyof typeof REASONS;

/** The request's headers go back as they came, since the library would rewrite those that it half understands. */
export function responseTo(request: Message, status: Status, tag: string, more: Record<string, string> = {}): Outgoing {
  const headers = Object.fromEntries(ECHOED.map((name) => [name, header(request, name)]));
  if (!tagIn(headers.to)) headers.to += `;tag=${tag}`;
  // A string would be headed "Cseq", which is allowed, but not every parser knows that.
  return { status, reason: REASONS[status], headers: { ...headers, cseq: request.headers.cseq, ...more } };
}
