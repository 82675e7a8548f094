import type { NodeAPI } from 'node-red';
import type { CallRecord } from '../../lib/calls/record';
import type { Host } from '../common/host';
import type { Message } from '../common/message';
import { discoveryOf, PRESS } from './discovery';
import { isMissed, isRecord, joined, type Missed, missedOf, NONE_MISSED, objectIn, overlaps, textIn } from './payloads';
import type { Settings } from './settings';

const [MQTT, COMMANDS] = [0, 1];
/**
 * The wait before a wrong status at the broker is put right. It lets our own last message come back first, and keeps
 * two nodes on one topic from correcting each other at full speed.
 */
const CORRECTION_MS = 1000;

interface States {
  last?: CallRecord;
  missed?: Missed;
  /** The broker's count from before a restart has been added, or there is none to wait for. */
  isCountWhole?: boolean;
}

/** A deploy can restart this node alone, and then the broker does not send what it has retained again. */
const kept = new WeakMap<NodeAPI, Map<string, States>>();

function statesOf(RED: NodeAPI, topic: string): States {
  const byTopic = kept.get(RED) ?? new Map<string, States>();
  const states = byTopic.get(topic) ?? {};
  kept.set(RED, byTopic.set(topic, states));
  return states;
}

/** The device that Home Assistant sees. The broker keeps its states over a restart. */
export class Telephone {
  private readonly states: States;
  private status: 'online' | 'offline' | undefined;
  private statusAtBroker: string | undefined;
  private correction: NodeJS.Timeout | undefined;

  constructor(
    private readonly host: Host,
    private readonly settings: Settings,
  ) {
    this.states = statesOf(host.RED, settings.topic);
    host.onClose(() => clearTimeout(this.correction));
    host.status.say('grey', 'dot', 'common.status.waiting');
  }

  setAvailable(isAvailable: boolean): void {
    const isFirst = this.status === undefined;
    this.status = isAvailable ? 'online' : 'offline';
    if (isFirst) this.announce();
    else this.publish('status', this.status);
    this.show();
  }

  call(record: CallRecord): void {
    const { states } = this;
    const { event, blocked, id } = record;
    // Of calls that overlap, the last to begin stays the last caller.
    if (id === states.last?.id || (!blocked && (event === 'incoming' || !states.last))) {
      states.last = record;
      this.publish('last', record);
    }
    if (event === 'missed' && !blocked) this.addMissed(missedOf(record));
    // The event is last, so that an automation finds the sensors up to date.
    if (!blocked || event === 'incoming') {
      this.publish('event', { ...record, event_type: blocked ? 'blocked' : event }, false);
    }
    this.show();
  }

  /** Takes a message from the broker. False if its topic is none of ours or Home Assistant's. */
  hear({ topic, payload, retain }: Message): boolean {
    const { topic: base, discovery } = this.settings;
    if (typeof topic !== 'string' || ![base, discovery].some((root) => topic.startsWith(`${root}/`))) return false;
    const text = textIn(payload);
    // A retained press would block somebody else at each reconnection.
    const isPress = text === PRESS && retain !== true;
    if (topic === `${discovery}/status` && text === 'online') this.announce();
    else if (topic === `${base}/connected`) this.connected();
    else if (topic === `${base}/status`) this.checkStatus(text);
    else if (topic === `${base}/block` && isPress) this.blockLastCaller();
    else if (topic === `${base}/clear` && isPress) this.clearMissed();
    else if (topic === `${base}/last` && retain === true) this.restoreLast(objectIn(payload));
    else if (topic === `${base}/missed` && retain === true) this.restoreMissed(objectIn(payload));
    return true;
  }

  /** "mqtt out" drops what comes while it is not connected, so all that is retained goes out again. */
  private announce(): void {
    const { last, missed, isCountWhole } = this.states;
    for (const [topic, payload] of discoveryOf(this.settings)) this.send(topic, payload, true);
    if (last) this.publish('last', last);
    if (missed && isCountWhole) this.publish('missed', missed);
    if (this.status) this.publish('status', this.status);
  }

  /** The birth message is sent after the subscriptions, so whatever the broker had retained has come. */
  private connected(): void {
    this.states.missed ??= NONE_MISSED;
    this.states.isCountWhole = true;
    this.announce();
  }

  /** Puts a wrong status right: the MQTT will of a dead connection can come long after the new one has said online. */
  private checkStatus(heard: string): void {
    const isFirst = this.statusAtBroker === undefined;
    this.statusAtBroker = heard;
    if (isFirst) this.announce();
    if (heard === this.status) return;
    this.correction ??= setTimeout(() => {
      this.correction = undefined;
      if (this.statusAtBroker !== this.status) this.announce();
    }, CORRECTION_MS);
  }

  /** The number is given, since cid-call's own last caller may be a blocked one, whom Home Assistant does not show. */
  private blockLastCaller(): void {
    const { last } = this.states;
    if (last && typeof last.number !== 'string') {
      throw new Error('The last caller gave no number to block. Put "withheld" on the block list of "call" (cid-call)');
    }
    this.host.send(COMMANDS, { command: 'block', ...(last && { number: last.number }) });
  }

  private addMissed(added: Missed): void {
    const { missed = NONE_MISSED } = this.states;
    if (overlaps(added, missed)) return;
    this.states.missed = joined(added, missed);
    this.publish('missed', this.states.missed);
  }

  private clearMissed(): void {
    this.states.missed = NONE_MISSED;
    this.states.isCountWhole = true;
    this.publish('missed', NONE_MISSED);
  }

  private restoreLast(saved: unknown): void {
    if (isRecord(saved)) this.states.last ??= saved;
  }

  private restoreMissed(saved: unknown): void {
    const { states } = this;
    if (states.isCountWhole || !isMissed(saved)) return;
    const { missed = NONE_MISSED } = states;
    states.isCountWhole = true;
    if (overlaps(missed, saved)) return;
    states.missed = joined(missed, saved);
    if (missed.count > 0) this.publish('missed', states.missed);
  }

  private show(): void {
    if (this.status === 'online') this.host.status.say('green', 'dot', 'cid-homeassistant.status.online');
    if (this.status === 'offline') this.host.status.say('red', 'ring', 'cid-homeassistant.status.offline');
  }

  private publish(leaf: string, payload: unknown, retain = true): void {
    this.send(`${this.settings.topic}/${leaf}`, payload, retain);
  }

  private send(topic: string, payload: unknown, retain: boolean): void {
    this.host.send(MQTT, this.host.clone({ topic, payload, qos: 1, retain }));
  }
}
