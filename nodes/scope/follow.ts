import { joinSamples } from '../../lib/audio/samples';
import { LIMITS, SECOND } from '../../lib/engine/limits';
import type { Line } from '../../lib/engine/line';
import { endOf } from '../../lib/engine/transmitted';
import { type Capture, failureOf, LONGEST } from './capture';

/** Long enough for the rest of a message that a timeout has cut short. */
const AFTERMATH = 5 * SECOND;

/** Adds what the line has next to a failed run, as the cause may lie there, and to one end of a simulated call. */
export function follow(capture: Capture, line: Line, onWhole: () => void): void {
  const { source, simulated, reports, received, from, to } = capture;
  const isWanted = source === 'line' && !reports && (simulated || failureOf(capture));
  if (!isWanted || endOf(received) < line.received.start) return;
  const until = Math.max(to + AFTERMATH, simulated ? from + LONGEST : 0);
  let room = received.samples;
  let nextEvent = line.received.eventsForgotten + line.received.events.filter(({ position }) => position < to).length;

  const catchUp = (): void => {
    const { events, eventsForgotten } = line.received;
    const kept = capture.received.samples.length;
    const more = line.received.copy(received.position + kept, until);
    // A second at a time, since a chunk may be only 5 ms.
    if (kept + more.length > room.length) room = joinSamples(room, new Int16Array(more.length + SECOND));
    room.set(more, kept);
    capture.received = { position: received.position, samples: room.subarray(0, kept + more.length) };
    capture.receivedEvents.push(
      ...events.slice(Math.max(0, nextEvent - eventsForgotten)).filter(({ position }) => position < until),
    );
    nextEvent = eventsForgotten + events.length;
    if (!line.ending && line.now < until && capture.receivedEvents.length < LIMITS.eventsOnLine) return;
    capture.stopFollowing?.();
    onWhole();
  };
  capture.stopFollowing = () => {
    line.watchers.delete(catchUp);
    capture.stopFollowing = undefined;
  };
  line.watchers.add(catchUp);
  catchUp();
}
