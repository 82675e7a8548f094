// The parts of the package `sip` that are used, which has no types of its own. Its text is one character a byte.

export interface Challenge {
  scheme: string;
  nonce?: string;
  realm?: string;
  algorithm?: string;
  stale?: string;
}

/** A request has the first two, and a response the others. */
interface StartLine {
  method?: string;
  uri?: string;
  status?: number;
  reason?: string;
}

export interface Parsed extends StartLine {
  headers: {
    via?: { params: { branch?: string } }[];
    cseq?: { seq: number; method: string };
    'content-length'?: number;
    'www-authenticate'?: Challenge[];
    'proxy-authenticate'?: Challenge[];
  };
}

export interface Outgoing extends StartLine {
  headers: Record<string, unknown>;
}

interface Channel {
  protocol: string;
  send(message: Outgoing): void;
  /** The transaction is over. */
  release(): void;
}

/** Repeats what was lost, and absorbs what was repeated. */
interface Transaction {
  message(received: Parsed): void;
  shutdown(): void;
}

export interface ServerTransaction extends Transaction {
  send(response: Outgoing): void;
}

interface Transactions {
  createClientTransaction(channel: Channel, request: Outgoing, answered: (response: Parsed) => void): Transaction;
  createServerTransaction(request: Parsed, channel: Channel): ServerTransaction;
  getClient(response: Parsed): Transaction | undefined;
  getServer(request: Parsed): ServerTransaction | undefined;
  destroy(): void;
}

// The package's own sockets are not used: they listen to everybody, and a busy port is an uncaught error.
interface Library {
  parse(text: string): Parsed | undefined;
  parseAOR(cursor: { s: string; i: number }): { name?: string; uri: string; params: Record<string, string | null> };
  stringify(message: Outgoing): string;
  makeTransactionLayer(): Transactions;
}

/** What the last challenge said, and how often it has been answered. */
export interface DigestState {
  algorithm?: string;
}

interface Digest {
  signRequest(
    state: DigestState,
    request: Outgoing,
    challenge: Parsed,
    credentials: { user: string; password: string },
  ): void;
}

// Loaded on first use: most flows have no SIP phone.
export const sip = (): Library => require('sip');
export const digest = (): Digest => require('sip/digest');
