import { NoAudioError } from './audio-message';
import { hasAudio, isChunk, isHandOver, type Message } from './message';

/** How many errors of one kind are reported, and the pause in ms after which the count starts again. */
const OF_A_SOURCE = { most: 1, pause: 60_000 };
/** Bare Buffers may be separate recordings, so they count as a stream only if they keep coming. */
const OF_BARE_AUDIO = { most: 10, pause: 1000 };
const MOST_KINDS = 100;

/** The id that "file in" gives to all the pieces or lines of one file. */
function fileOf({ parts }: Message): string | undefined {
  const { id, type } = (parts ?? {}) as { id?: string; type?: string };
  return type === 'buffer' || type === 'string' ? id : undefined;
}

/** A stream brings the same mistake 50 times a second. This keeps all but the first out of the log. */
export class FloodGuard {
  private readonly kinds = new Map<string, { count: number; at: number }>();

  /** Whether to report the error that this message has caused. */
  admits(error: Error, msg: Message): boolean {
    const isMeantAsAudio = error instanceof NoAudioError || (hasAudio(msg) && !isHandOver(msg));
    const file = isMeantAsAudio ? fileOf(msg) : undefined;
    const isBare = isMeantAsAudio && msg.filename === undefined && msg.complete === undefined;
    const limit = isChunk(msg) || file !== undefined ? OF_A_SOURCE : isBare && OF_BARE_AUDIO;
    if (!limit) return true;
    // Lengths, positions and quoted text differ from piece to piece.
    const kind = file ?? error.message.replace(/\d+|the text ".*/gs, '');
    const at = performance.now();
    const last = this.kinds.get(kind);
    const count = last && at - last.at < limit.pause ? last.count + 1 : 1;
    if (!last && this.kinds.size >= MOST_KINDS) this.kinds.clear();
    this.kinds.set(kind, { count, at });
    return count <= limit.most;
  }
}
