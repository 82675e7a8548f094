// The work that waits until an editor asks.
import { writeWav } from '../../lib/audio/wav';
import { endOf, render } from '../../lib/engine/transmitted';
import type { Call } from '../../lib/messages/call';
import { explainFrame } from '../../lib/messages/explain';
import { parseFrame } from '../../lib/messages/parse';
import type { Capture } from './capture';
import type { RunSummary, RunView } from './views';

/** The call, unless it may be wrong: what is read from a damaged frame is shown only as bytes. */
function callOf({ call, frame, steps, measurements }: Capture): Partial<Call> | undefined {
  const parsed = frame && parseFrame(frame, measurements);
  if (parsed?.error) return undefined;
  return call ?? (steps.every((step) => step.outcome === 'done') ? parsed?.call : undefined);
}

export function summaryOf(capture: Capture): RunSummary {
  const { id, time, line, steps } = capture;
  const call = callOf(capture);
  const caller = [call?.number ?? call?.numberAbsent, call?.name].filter((word) => typeof word === 'string').join(' ');
  const failure = steps.findLast((step) => step.outcome !== 'done');
  return { id, time, line, state: steps.at(-1)?.state ?? '', caller, failure };
}

export function viewOf(capture: Capture): RunView {
  const { from, to, source, steps, frame, measurements, received, receivedEvents, sent } = capture;
  const call = callOf(capture);
  return {
    ...summaryOf(capture),
    from,
    to,
    source,
    heard: { start: received.position, end: endOf(received) },
    steps,
    events: [
      ...receivedEvents.map((event) => ({ ...event, direction: 'received' as const })),
      ...sent.filter((piece) => 'event' in piece).map((event) => ({ ...event, direction: 'sent' as const })),
    ].sort((a, b) => a.position - b.position),
    frame: frame ? explainFrame(frame, call) : [],
    call,
    measurements,
  };
}

/** What was received on the left, and what was sent on the right. */
export const wavOf = ({ received, sent, from, to }: Capture): Buffer =>
  writeWav([render([received], from, to).samples, render(sent, from, to).samples]);
