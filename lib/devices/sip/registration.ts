import { randomUUID } from 'node:crypto';
import { isIP } from 'node:net';
import { decodeByteString } from '../../messages/charset';
import { type Account, inUri, Refusal } from './account';
import { addressesIn } from './address';
import { Authenticator } from './authenticator';
import type { Outgoing } from './library';
import type { Link } from './link';
import type { Endpoint } from './locate';
import { header, type Message, parameter, secondsIn } from './message';
import { ALLOWED } from './ringer';

/** Enough for a proxy's challenge and the registrar's, before and after a longer lifetime, and a stale nonce. */
const MOST_REQUESTS = 8;
/** A registration is asked to last for two refreshes and this much more. */
const SPARE_SECONDS = 60;

/** Sends a request, and gives its final response. */
type Ask = (request: Outgoing, signal: AbortSignal) => Promise<Message>;

const isChallenge = ({ status }: Message): boolean => status === 401 || status === 407;

function failureOf({ status = 0, reason = '' }: Message, { user }: Account, gavePassword: boolean): Error {
  const answer = `${status} ${decodeByteString(reason).slice(0, 60)}`.trim();
  if (status === 408 || status === 480 || (status >= 500 && status < 600)) {
    return new Error(`The registrar cannot register ${user} now: ${answer}`);
  }
  if (status === 403 && gavePassword) {
    return new Refusal(`Wrong password or user, or too many phones: the registrar refused ${user} with ${answer}`);
  }
  return new Refusal(`The registrar refused ${user} with ${answer}. Check the user and the server`);
}

/** This socket's entry at the registrar. */
export class Registration {
  private readonly callId = randomUUID();
  private readonly tag = randomUUID();
  private readonly user: string;
  private sequence = 0;
  private lifetime: number;
  /** Where the registrar sees this socket, which behind a NAT is not where it is. */
  private seenAt: Endpoint;

  constructor(
    private readonly account: Account,
    private readonly link: Link,
    private readonly ask: Ask,
  ) {
    this.user = account.user.replaceAll('#', '%23');
    this.lifetime = 2 * account.refreshSeconds + SPARE_SECONDS;
    this.seenAt = link.local;
  }

  get contact(): string {
    const { transport } = this.account;
    const { address, port } = this.seenAt;
    return `sip:${this.user}@${inUri(address)}:${port}${transport === 'udp' ? '' : `;transport=${transport}`}`;
  }

  /** Registers or refreshes, and gives the seconds that were granted. */
  async renew(signal: AbortSignal): Promise<number> {
    let authenticator = new Authenticator(this.account);
    let hasMoved = false;
    for (let count = 0; count < MOST_REQUESTS; count++) {
      const response = await this.ask(this.request(this.lifetime, authenticator), signal);
      const { status = 0 } = response;
      // Only once, for a NAT may give every packet another port.
      const moves: boolean = !hasMoved && this.follow(response);
      hasMoved ||= moves;
      const least = secondsIn(header(response, 'min-expires')) ?? 0;
      if (isChallenge(response)) authenticator.take(response);
      else if (status === 423 && least > this.lifetime) this.lifetime = least;
      else if (status >= 300) throw failureOf(response, this.account, authenticator.hasAnswered);
      else if (!moves) return this.granted(response);
      // A nonce may be good for one request only, so a challenge after this is no wrong password.
      if (!isChallenge(response)) authenticator = new Authenticator(this.account);
    }
    throw new Refusal(`The registrar did not accept ${this.account.user} in ${MOST_REQUESTS} requests`);
  }

  /** Removes this socket's entry, and no other phone's. */
  async remove(signal: AbortSignal): Promise<void> {
    const authenticator = new Authenticator(this.account);
    for (let count = 0; count < MOST_REQUESTS; count++) {
      const response = await this.ask(this.request(0, authenticator), signal);
      if (!isChallenge(response)) return;
      authenticator.take(response);
    }
  }

  private request(seconds: number, authenticator: Authenticator): Outgoing {
    const { domain, instance } = this.account;
    const { protocol, local } = this.link;
    const own = `<sip:${this.user}@${domain}>`;
    const request = {
      method: 'REGISTER',
      uri: `sip:${domain}`,
      headers: {
        via: [{ protocol, host: inUri(local.address), port: local.port, params: { rport: null } }],
        'max-forwards': '70',
        from: `${own};tag=${this.tag}`,
        to: own,
        'call-id': this.callId,
        cseq: { seq: ++this.sequence, method: 'REGISTER' },
        contact: `<${this.contact}>;+sip.instance="<urn:uuid:${instance}>"`,
        expires: String(seconds),
        allow: ALLOWED,
        'user-agent': 'node-red-contrib-callerid',
      },
    };
    authenticator.sign(request);
    return request;
  }

  /** Takes the address that the registrar saw, and says whether it is a new one. */
  private follow(response: Message): boolean {
    const via = header(response, 'via');
    const [received = '', port] = [parameter(via, 'received')?.replace(/[[\]]/g, ''), Number(parameter(via, 'rport'))];
    if (!isIP(received) || !Number.isInteger(port) || port < 1 || port > 65_535) return false;
    const before = this.contact;
    this.seenAt = { address: received, port };
    return this.contact !== before;
  }

  /** The response lists every phone of this user, and a registrar may have rewritten ours. */
  private granted(response: Message): number {
    const contacts = addressesIn(header(response, 'contact'));
    const own =
      contacts.find(({ uri }) => uri.split(';')[0] === this.contact.split(';')[0]) ??
      contacts.find(({ params }) => params['+sip.instance']?.includes(this.account.instance)) ??
      (contacts.length === 1 ? contacts[0] : undefined);
    const seconds = secondsIn(own?.params.expires) ?? secondsIn(header(response, 'expires')) ?? this.lifetime;
    if (seconds === 0) throw new Error(`The registrar accepted ${this.account.user}, but for 0 seconds`);
    return seconds;
  }
}
