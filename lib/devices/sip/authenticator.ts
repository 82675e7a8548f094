import { type Account, Refusal } from './account';
import { unquoted } from './address';
import { type Challenge, type DigestState, digest, type Outgoing, type Parsed } from './library';

const isMd5 = ({ scheme, nonce, realm, algorithm = 'MD5' }: Challenge): boolean =>
  scheme.toLowerCase() === 'digest' && !!nonce && !!realm && /^md5(-sess)?$/i.test(unquoted(algorithm));

/** Answers the challenges to one request: a proxy's (407) and the registrar's (401). */
export class Authenticator {
  private readonly answered = new Map<number | undefined, { state: DigestState; challenge: Parsed }>();

  constructor(private readonly account: Account) {}

  get hasAnswered(): boolean {
    return this.answered.size > 0;
  }

  /** Throws if there is no point in asking again. */
  take({ status, headers }: Parsed): void {
    const name = status === 407 ? 'proxy-authenticate' : 'www-authenticate';
    const challenge = headers[name]?.find(isMd5);
    if (!challenge) throw new Refusal('The registrar does not offer MD5 digest authentication, the only kind known');
    if (this.account.password === '') throw new Refusal('The registrar asks for a password, and none is set');
    if (this.answered.has(status) && !/true/i.test(challenge.stale ?? '')) {
      throw new Refusal(`Wrong password or user: the registrar refused ${this.account.authUser} with ${status}`);
    }
    this.answered.set(status, { state: {}, challenge: { status, headers: { [name]: [challenge] } } });
  }

  sign(request: Outgoing): void {
    // The library takes one pair of quotes off a password.
    const credentials = { user: this.account.authUser, password: `"${this.account.password}"` };
    for (const [status, { state, challenge }] of this.answered) {
      digest().signRequest(state, request, challenge, credentials);
      // It writes the algorithm in lower case, which strict registrars refuse.
      const [signature] = request.headers[status === 407 ? 'proxy-authorization' : 'authorization'] as DigestState[];
      signature.algorithm = signature.algorithm?.replace('md5', 'MD5');
    }
  }
}
