import { Choices, type Chosen } from '../../lib/calls/choices';
import { CallerList } from '../../lib/calls/lists';
import type { DialPlan } from '../../lib/calls/numbers';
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
  private known: { of: Chosen; choices: Choices } | undefined;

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
    const hasNone = contacts.books.length === 0 && this.store.kept.names.length === 0;
    return lists?.allow.hasContacts === true && !lists.block.isEmpty && (contacts.isIncomplete || hasNone);
  }

  nameOf(number: string | undefined): string | undefined {
    if (!number) return undefined;
    return this.choices.nameOf(number) ?? this.contacts.books.map((book) => book.nameOf(number)).find(Boolean);
  }

  /** What the user has chosen for this very number outweighs the lists. */
  blocks(identity: Who): boolean {
    const verdict = identity.number && this.choices.verdictOn(identity.number);
    return verdict ? verdict === 'blocked' : !this.lacksContacts && this.isListed(identity);
  }

  block(number: string): Promise<void> {
    return this.change(this.choices.withVerdict(number, 'blocked'));
  }

  /** A caller whom the lists would still block becomes an exception to them. */
  unblock(number: string, name: string | undefined): Promise<void> {
    return this.change(this.choices.withVerdict(number, this.isListed({ number, name }) ? 'allowed' : undefined));
  }

  name(number: string, name: string): Promise<void> {
    return this.change(this.choices.withName(number, name));
  }

  private get choices(): Choices {
    const { kept } = this.store;
    if (this.known?.of !== kept) this.known = { of: kept, choices: new Choices(kept, this.plan) };
    return this.known.choices;
  }

  private isListed(identity: Who): boolean {
    const { number, name } = identity;
    if (!this.lists) return false;
    const { allow, block } = this.lists;
    const isContact =
      !!number && (this.choices.nameOf(number) !== undefined || this.contacts.books.some((book) => book.has(number)));
    // Carriers put their labels on friends too.
    const isOnBlock = block.has(identity, isContact) || (!isContact && block.hasName(name));
    return isOnBlock && !(allow.has(identity, isContact) || allow.hasName(name) || allow.hasName(this.nameOf(number)));
  }

  /** It holds until the next deploy even if it cannot be saved. */
  private async change(chosen: Partial<Chosen>): Promise<void> {
    this.store.kept = { ...this.store.kept, ...chosen };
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
