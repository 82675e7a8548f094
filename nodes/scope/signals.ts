import { Analyser } from '../../lib/analysis/analyser';
import { delayed, type Signal } from '../../lib/analysis/report';
import { inSlices } from '../../lib/calls/slices';
import { toMs, toSamples } from '../../lib/dsp/rate';
import type { TimedEvent } from '../../lib/engine/plan';
import { render, type TimedSamples } from '../../lib/engine/transmitted';
import type { Capture } from './capture';

/** The most that the analyser is given between two chances to pause. */
export const BLOCK = toSamples(100);
/** ms. A signal this near to the edge of the audio may have been cut by it. */
export const EDGE = 60;

function* blocksOf(samples: Int16Array): Generator<Int16Array> {
  for (let at = 0; at < samples.length; at += BLOCK) yield samples.subarray(at, at + BLOCK);
}

async function analyse({ position, samples }: TimedSamples, events: TimedEvent[]): Promise<Signal[]> {
  const signals: Signal[] = [];
  const analyser = new Analyser((report) => signals.push(...report.signals));
  function* pieces(): Generator<Int16Array | TimedEvent> {
    let at = 0;
    for (const event of events) {
      const next = Math.max(at, event.position - position);
      yield* blocksOf(samples.subarray(at, next));
      yield event;
      at = next;
    }
    yield* blocksOf(samples.subarray(at));
  }
  await inSlices(pieces(), (piece) => ('event' in piece ? analyser.event(piece.event) : analyser.push(piece)));
  analyser.flush();
  // That the scope has only part of a signal is no fault of the signal.
  const isCut = ({ start, end }: Signal): boolean =>
    (position > 0 && start < EDGE) || end > toMs(samples.length) - EDGE;
  return delayed(
    signals.map((signal) => (isCut(signal) ? { ...signal, error: undefined } : signal)),
    toMs(position),
  );
}

/** A capture's `received` is replaced whenever it grows. */
const known = new WeakMap<TimedSamples, Promise<Signal[]>>();

/** What the analyser sees in what was received, or on virtual time in what was sent. */
export async function signalsOf(capture: Capture): Promise<Signal[]> {
  const { reports, source, received, receivedEvents, sent, from, to } = capture;
  if (reports) return reports.flatMap(({ signals }) => signals);
  const ofSent = (): Promise<Signal[]> => {
    const { samples, events } = render(sent, from, to);
    return analyse({ position: from, samples }, events);
  };
  const signals = known.get(received) ?? (source === 'virtual' ? ofSent() : analyse(received, [...receivedEvents]));
  known.set(received, signals);
  return signals;
}
