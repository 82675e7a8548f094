import { isDeepStrictEqual } from 'node:util';
import type { HandOver, Step } from '../../lib/engine/hand-over';
import { buildFrame } from '../../lib/messages/build';
import { type Call, isConverted } from '../../lib/messages/call';
import { PARAMETERS } from '../../lib/messages/parameters';
import { parseFrame } from '../../lib/messages/parse';
import type { Verdict } from './views';

const PARSERS = ['cid-parse', 'cid-receiver'];
const FIELDS = ['type', ...PARAMETERS.map(({ field }) => field)] as (keyof Call)[];

interface Told {
  call: Partial<Call>;
  frame?: Uint8Array;
}

/** For an exchange that has no cid-build. */
function toldBy(payload: unknown): Told[] {
  try {
    const frame = payload instanceof Uint8Array ? payload : buildFrame(payload).frame;
    const { call, error } = parseFrame(frame);
    return error ? [] : [{ call, frame }];
  } catch {
    return [];
  }
}

/** The fields that came otherwise than they were sent. */
function differences(sent: Told, heard: Told): (keyof Call)[] {
  // The two ends may read the same bytes in different character sets, which is no fault of the line.
  if (sent.frame && heard.frame && Buffer.compare(sent.frame, heard.frame) === 0) return [];
  const differing = FIELDS.filter((field) => !isDeepStrictEqual(sent.call[field], heard.call[field]));
  if (!isConverted(heard.call.format)) return differing;
  // DTMF, R1.5 and NTT have no room for some fields, and add others.
  return differing.filter((field) => field === 'number' || (field in sent.call && field in heard.call));
}

/** Watches both ends of one simulated call, and says whether the phone got what the exchange sent. */
export class Referee {
  private readonly built: Told[] = [];
  private readonly parsed = new Map<string, Told & { node: string }>();
  private failure: Step | undefined;
  hasPhoneActed = false;
  /** The first state of the exchange that threw an error. */
  exchangeError: Step | undefined;

  constructor(private readonly payload: unknown) {}

  get sent(): Told[] {
    return this.built.length > 0 ? this.built : toldBy(this.payload);
  }

  atExchange({ state, call, frame, error, trace }: HandOver): void {
    this.exchangeError ??= trace.find(({ outcome }) => outcome === 'ERROR');
    if (this.exchangeError) return;
    if (state === 'cid-build' && call && !error) this.built.push(structuredClone({ call, frame }));
  }

  atPhone({ run, trace, call, frame }: HandOver): void {
    const step = trace[trace.length - 1];
    this.hasPhoneActed = true;
    if (step.outcome !== 'done') {
      // A damaged frame tells more than the timeout of a branch that raced it.
      if (!this.failure || (step.received && !this.failure.received)) this.failure = { ...step };
    } else if (call && PARSERS.includes(step.state) && trace.some(({ received }) => received)) {
      const { node, end } = step;
      this.parsed.set(`${run} ${node} ${end}`, structuredClone({ call, frame, node }));
    }
  }

  get verdict(): Verdict {
    const { sent, failure } = this;
    const parsed = [...this.parsed.values()];
    const isSame = (one: Told, other: Told): boolean => differences(one, other).length === 0;
    const wrong = parsed.find((heard) => !sent.some((one) => isSame(one, heard)));
    if (wrong) {
      const [first = { call: {} }] = sent;
      const fields = differences(first, wrong);
      const pick = ({ call }: Told): Verdict['sent'] =>
        Object.fromEntries(fields.filter((field) => field in call).map((field) => [field, call[field]]));
      return { outcome: 'wrong', sent: pick(first), heard: pick(wrong) };
    }
    if (parsed.length === 0 || !sent.every((one) => parsed.some((heard) => isSame(one, heard)))) {
      return { outcome: 'missed', ...(failure && { state: failure.state, code: failure.outcome }) };
    }
    // Two parsers side by side may each have the call; only one that gives it more often than it was built repeats it.
    const isRepeated = parsed.some(
      (heard) =>
        parsed.filter((other) => other.node === heard.node && isSame(heard, other)).length >
        sent.filter((one) => isSame(one, heard)).length,
    );
    return { outcome: isRepeated ? 'repeated' : 'delivered' };
  }
}
