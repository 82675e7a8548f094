import { toMs, toSamples } from '../../lib/dsp/rate';
import type { HandOver } from '../../lib/engine/hand-over';
import type { ListeningPlan, Plan } from '../../lib/engine/plan';
import type { Definition, Description } from './definition';
import type { Host } from './host';
import { Listener } from './listener';
import { hasAudio, isChunk, isControl, isHandOver, type Message } from './message';
import { cureAtStart, unwantedAudio } from './miswiring';
import { Sequencer } from './sequencer';
import { type Declarations, type NumberSetting, number, type Values } from './settings';

export const OUTPUTS = ['done', 'failed'] as const;

const TIMEOUT = number(0, 0, 3_600_000, 'ms');

/** What a state may know when it makes its plan. */
export interface Situation {
  msg: Message;
  cid: Partial<HandOver>;
  /** A phone on this line is off-hook where the state starts. */
  offHook?: boolean;
  isEntry?: boolean;
  isVirtual?: boolean;
}

interface StateDefinition<D extends Declarations> extends Omit<Description<D>, 'outputs'> {
  /** It begins by listening, so it can be an entry and takes audio. */
  listens?: boolean;
  plan(settings: Values<D>, situation: Situation): Plan;
  /** Sees each message first. True if it has dealt with it, so that no state is entered. */
  answers?(host: Host, msg: Message): boolean;
}

/** The plan of a state that sends one signal and ends with it. */
export const sends = (samples: Int16Array): Plan => ({ sends: [{ after: 0, samples }], duration: samples.length });

function withTimeout(plan: Plan, ms: number): Plan {
  const timeout = ms > 0 ? Math.max(1, toSamples(ms)) : 0;
  const first = plan.sends?.[0];
  const length =
    first && 'samples' in first ? first.after + first.samples.length : (plan.reply?.length ?? plan.duration ?? 0);
  if ((first || plan.reply) && timeout > 0 && timeout < length) {
    throw new Error(
      `The timeout of ${ms} ms would cut off this signal of ${Math.ceil(toMs(length))} ms; raise it, or set it to 0 for none`,
    );
  }
  return { ...plan, timeout: timeout || plan.timeout || Infinity };
}

/** Makes a node from a state. Every state gets a timeout, two outputs and the one runtime. */
export function defineState<D extends Declarations>({
  plan,
  listens,
  answers,
  ...description
}: StateDefinition<D>): Definition {
  const timeout: NumberSetting = { ...TIMEOUT, main: listens };
  return {
    ...description,
    outputs: OUTPUTS,
    settings: { ...description.settings, timeout },
    start(host: Host): void {
      const planFor = (situation: Situation): Plan => {
        const settings = host.settings(situation.msg);
        return withTimeout(plan(settings as Values<D>, situation), settings.timeout as number);
      };
      host.readsLines();
      const sequencer = new Sequencer(host);
      const listener =
        listens && new Listener(host, (msg) => planFor({ msg, cid: {}, isEntry: true }) as ListeningPlan);

      host.onInput((msg, done) => {
        if (answers?.(host, msg)) return done();
        // A listening state cannot start a run on virtual time, so it refuses what is neither audio nor on a line.
        if (listener && !isHandOver(msg) && (hasAudio(msg) || isControl(msg) || !sequencer.liveLine(msg)))
          return listener.accept(msg, done);
        if (isChunk(msg))
          throw unwantedAudio(
            cureAtStart(host, msg, 'Put a state that listens before it, and wire its done output here'),
          );
        const cid = sequencer.handOverOf(msg);
        const line = host.engine.runOf(cid)?.line;
        // A wire back to the entry, which is listening anyway.
        if (line?.entryNodes.has(host.node.id)) return done();
        const offHook = line?.received.isOffHook(cid.position);
        sequencer.enter(msg, cid, planFor({ msg, cid, offHook, isVirtual: line?.isVirtual }), done);
      });
    },
  };
}
