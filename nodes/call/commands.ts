// What the Calls tab and `msg.command` can ask of a node.
import { plainText } from '../../lib/calls/numbers';
import { withReasons } from '../../lib/messages/absence';
import { describe } from '../common/describe';
import type { Message } from '../common/message';
import type { Announcer } from './announcer';
import type { Uploaded } from './views';

export const COMMANDS = ['block', 'unblock', 'name', 'phonebook', 'forget-phonebook'] as const;
type Command = (typeof COMMANDS)[number];

const LONGEST_NUMBER = 255;
const LONGEST_NAME = 100;

export const commandOf = ({ command }: Message): Command | undefined =>
  COMMANDS.find((known) => typeof command === 'string' && known === command.trim().toLowerCase());

/** A likely mistake: the command would apply to the last caller, and not to that number. */
export const hasNumberInPayload = (command: Command, { number, payload }: Message): boolean =>
  number === undefined &&
  !command.endsWith('phonebook') &&
  typeof payload === 'string' &&
  /^\+?[\d ()-]{6,}$/.test(payload);

/** `msg.number`, or else the last caller's, with the name that the network last sent for it. */
function callerOf({ log, store }: Announcer, { number }: Message): { number: string; name?: string } {
  if (number === undefined) {
    const { latest } = log;
    if (latest?.number) return { number: latest.number, name: latest.name };
    throw new Error(
      latest
        ? 'The last caller gave no number. To block such calls, put withheld or unavailable in the block list'
        : 'Nobody has called yet, so msg.number must say who is meant',
    );
  }
  const text = typeof number === 'string' || Number.isSafeInteger(number) ? plainText(String(number)).trim() : '';
  const logged = store.data.calls.find((call) => call.number === text);
  const isNumber =
    /^\+?[\d ()./-]+$/.test(text) && withReasons({ number: text }).number && text.length <= LONGEST_NUMBER;
  if (logged || isNumber) return { number: text, name: logged?.name };
  throw new Error(`msg.number must be one number, but it is ${describe(number)}. Patterns go in the node's lists`);
}

function nameIn({ name }: Message): string {
  if (typeof name === 'string' && name.length <= LONGEST_NAME) return name.replace(/\p{Cc}+/gu, ' ').trim();
  throw new Error(`msg.name must be text of up to ${LONGEST_NAME} characters, but it is ${describe(name)}`);
}

async function upload({ contacts }: Announcer, { payload }: Message): Promise<Uploaded> {
  if (typeof payload !== 'string' && !Buffer.isBuffer(payload)) {
    throw new Error(`msg.payload must be a phone book, as a Buffer or text, but it is ${describe(payload)}`);
  }
  const { book, warning } = await contacts.upload(Buffer.from(payload as string));
  return { people: book.people, numbers: book.size, warning };
}

export function carryOut(announcer: Announcer, command: Command, msg: Message): Promise<Uploaded | undefined> {
  const { screener, contacts } = announcer;
  return announcer.inTurn(async () => {
    if (command === 'phonebook') return upload(announcer, msg);
    if (command === 'forget-phonebook') await contacts.forgetUpload();
    else {
      const { number, name } = callerOf(announcer, msg);
      if (command === 'name') await screener.name(number, nameIn(msg));
      else await (command === 'block' ? screener.block(number) : screener.unblock(number, name));
    }
    return undefined;
  });
}
