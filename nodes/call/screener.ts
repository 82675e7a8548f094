import { CallerList } from '../../lib/calls/lists';
import type { DialPlan } from '../../lib/calls/numbers';
import { Overrides, type StoredOverrides } from '../../lib/calls/overrides';
import type { CallStore } from '../../lib/calls/store';
import type { Who } from '../../lib/messages/absence';
import type { Host } from '../common/host';
import type { Contacts } from './contacts';
import type { SETTINGS } from './settings';

/** Knows who a caller is, and whether they are blocked. When in doubt, they are not. */
export class Screener {
  /** Resolves once the lists in the settings have been read. */
  readonly ready: Promise<void>;
  hasBadLines = false;
  private lists: { allow: CallerList; block: CallerList } | undefined;
  private cached: { of: StoredOverrides; overrides: Overrides } | undefined;

  constructor(
    private readonly host: Host<typeof SETTINGS>,
    private readonly plan: DialPlan,
    private readonly contacts: Contacts,
    private readonly store: CallStore,
  ) {
    this.ready = this.readLists();
  }

  /** The lists let contacts through, and it is not known who they are. */
  get lacksContacts(): boolean {
    const { contacts, lists } = this;
    const hasNone = contacts.books.length === 0 && this.store.data.names.length === 0;
    return lists?.allow.hasContacts === true && !lists.block.isEmpty && (contacts.isIncomplete || hasNone);
  }

  nameOf(number: string | undefined): string | undefined {
    if (!number) return undefined;
    return this.overrides.nameOf(number) ?? this.contacts.books.map((book) => book.nameOf(number)).find(Boolean);
  }

  /** A block or unblock of this very number outweighs the lists. */
  blocks(identity: Who): boolean {
    const verdict = identity.number && this.overrides.verdictOn(identity.number);
    return verdict ? verdict === 'blocked' : !this.lacksContacts && this.isListed(identity);
  }

  block(number: string): Promise<void> {
    return this.change(this.overrides.withVerdict(number, 'blocked'));
  }

  /** A caller whom the lists would still block becomes an exception to them. */
  unblock(number: string, name: string | undefined): Promise<void> {
    return this.change(this.overrides.withVerdict(number, this.isListed({ number, name }) ? 'allowed' : undefined));
  }

  name(number: string, name: string): Promise<void> {
    return this.change(this.overrides.withName(number, name));
  }

  private get overrides(): Overrides {
    const { data } = this.store;
    if (this.cached?.of !== data) this.cached = { of: data, overrides: new Overrides(data, this.plan) };
    return this.cached.overrides;
  }

  private isListed(identity: Who): boolean {
    const { number, name } = identity;
    if (!this.lists) return false;
    const { allow, block } = this.lists;
    const isContact =
      !!number && (this.overrides.nameOf(number) !== undefined || this.contacts.books.some((book) => book.has(number)));
    // A contact is never blocked by name, since carriers label friends as spam too.
    const isOnBlock = block.has(identity, isContact) || (!isContact && block.hasName(name));
    return isOnBlock && !(allow.has(identity, isContact) || allow.hasName(name) || allow.hasName(this.nameOf(number)));
  }

  /** A change that cannot be saved rejects, but holds until the next deploy. */
  private async change(stored: Partial<StoredOverrides>): Promise<void> {
    this.store.data = { ...this.store.data, ...stored };
    await this.store.save().catch((error: Error) => {
      throw new Error(`This holds only until the next deploy or restart, as it cannot be saved: ${error.message}`);
    });
  }

  private async readLists(): Promise<void> {
    const read = async (name: 'allow' | 'block'): Promise<CallerList> => {
      const list = await CallerList.read(this.host.settings()[name], this.plan);
      if (list.warning) this.host.node.warn(`In the list "${name}", ${list.warning}`);
      this.hasBadLines ||= list.warning !== undefined;
      return list;
    };
    const [allow, block] = [await read('allow'), await read('block')];
    // The line that could not be read may be a friend.
    if (allow.warning && block.dropEveryone()) this.host.node.warn('Until the list "allow" is mended, * blocks nobody');
    this.lists = { allow, block };
  }
}
