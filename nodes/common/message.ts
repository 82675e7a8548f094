import type { HandOver } from '../../lib/engine/hand-over';

/** `msg.cid` on a source's chunk. `stream` tells this line from any other of the same name. */
export interface Stamp {
  line: string;
  position: number;
  stream?: string;
  /** With `complete`: the stream has only fallen silent, and may go on. */
  stalled?: true;
}

export interface Message {
  payload?: unknown;
  cid?: Partial<HandOver & Stamp>;
  [property: string]: unknown;
}

export type Done = (error?: Error) => void;

export const DEFAULT_LINE = 'default';

export function lineName({ line, topic, cid }: Message): string {
  const name = line ?? cid?.line ?? topic;
  return (typeof name === 'string' && name !== '') || typeof name === 'number' ? String(name) : DEFAULT_LINE;
}

/** It comes from a state, and carries a run. */
export const isHandOver = (msg: Message): boolean => msg.cid?.run !== undefined;

/** It is a piece of a line's audio, stamped by one of the pack's sources. */
export const isChunk = (msg: Message): boolean => msg.cid?.stream !== undefined && !isHandOver(msg);

export const hasAudio = ({ payload }: Message): boolean =>
  payload instanceof Uint8Array || payload instanceof Int16Array;

/** As in the core nodes, `complete` and `reset` count by being there; only an outright `false` does not. */
export const isSet = (flag: unknown): boolean => flag !== undefined && flag !== false;

export const isControl = (msg: Message): boolean => isSet(msg.complete) || isSet(msg.reset) || msg.event !== undefined;

/** The properties that travel on, without those meant for one node. */
export function travelling(msg: Message): Message {
  const { complete: _complete, reset: _reset, event: _event, settings: _settings, ...rest } = msg;
  return rest;
}

/** The properties of an audio message that a new message, made from its audio, inherits. */
export function inherited(msg: Message): Message {
  const { payload: _payload, cid: _cid, _msgid, ...rest } = travelling(msg);
  return rest;
}
