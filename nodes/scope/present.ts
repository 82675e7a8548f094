// Makes the editor's views of a capture. This is the costly part, so it waits until an editor asks.
import { judge } from '../../lib/analysis/judge';
import { delayed, type Report, type Signal, type STANDARDS } from '../../lib/analysis/report';
import { writeWav } from '../../lib/audio/wav';
import { toSamples } from '../../lib/dsp/rate';
import { endOf, render } from '../../lib/engine/transmitted';
import type { Call } from '../../lib/messages/call';
import { explainFrame } from '../../lib/messages/explain';
import { parseFrame } from '../../lib/messages/parse';
import { adviceFor } from './advice';
import { AFTER, type Capture, failureOf } from './capture';
import { failedChecksOf, ownReports } from './reports';
import { signalsOf } from './signals';
import type { RunSummary, RunView } from './views';

/** The call, unless it may be wrong: what is read from a damaged frame is shown only as bytes. */
function callOf({ call, frame, steps, measurements }: Capture): Partial<Call> | undefined {
  const parsed = frame && parseFrame(frame, measurements);
  if (parsed?.error) return undefined;
  return call ?? (steps.every((step) => step.outcome === 'done') ? parsed?.call : undefined);
}

export function summaryOf(capture: Capture, farEnds: Capture[]): RunSummary {
  const { id, time, line, steps, stopFollowing } = capture;
  const failure = failureOf(capture);
  const reported = (failure ? [] : (ownReports(capture) ?? [])).flatMap(({ call }) => call ?? []);
  const call = callOf(capture) ?? reported[0];
  const caller = [call?.number ?? call?.numberAbsent, call?.name].filter((word) => typeof word === 'string').join(' ');
  return {
    ...{ id, time, line, state: steps.at(-1)?.state ?? '', caller },
    ...(steps.length === 0 && reported.length > 1 && { calls: reported.length }),
    failure,
    isLaterRing: capture.isLaterRing,
    failedChecks: failedChecksOf(capture),
    farEnds: farEnds.map((far) => far.id),
    revision: [stopFollowing ? 'following' : 'whole', ...farEnds.map((far) => far.id)].join(' '),
  };
}

/** Of what the line had after the run, only as much is shown as has something in it. */
function shownUntil({ to, received }: Capture, farEnds: Capture[], signals: Signal[]): number {
  const ends = [signals.map(({ end }) => toSamples(end)), farEnds.map(({ steps }) => steps.at(-1)?.end ?? 0)];
  const last = ends.flat().reduce((latest, end) => Math.max(latest, end), 0);
  return Math.max(to, Math.min(endOf(received), last + AFTER));
}

type Chosen = (typeof STANDARDS)[number];

const judgedBy = (standard: Chosen, { signals }: Report): Report =>
  delayed(judge(structuredClone(signals), standard), 0);

/** With a `standard`, the reports are judged again by it. */
export async function viewOf(capture: Capture, farEnds: Capture[], standard?: Chosen): Promise<RunView> {
  const summary = summaryOf(capture, farEnds);
  const signals = await signalsOf(capture);
  const { from, source, steps, frame, measurements, received, receivedEvents, sent, reports, warnings = [] } = capture;
  const call = callOf(capture);
  // Branches share their first states.
  const farSteps = new Map(farEnds.flatMap((far) => far.steps).map((step) => [JSON.stringify(step), step]));
  return {
    ...summary,
    from,
    to: shownUntil(capture, farEnds, signals),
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
    signals,
    reports: standard ? reports?.map((report) => judgedBy(standard, report)) : reports,
    warnings,
    advice: adviceFor(capture, signals, farEnds),
    end: capture.simulated?.end,
    farSteps: [...farSteps.values()],
  };
}

/** What was received on the left, and what was sent on the right. A long recording is left as one channel. */
export async function wavOf(capture: Capture, farEnds: Capture[]): Promise<Buffer> {
  const to = shownUntil(capture, farEnds, await signalsOf(capture));
  const { source, received, sent, from } = capture;
  if (source === 'file' && sent.length === 0) return writeWav([received.samples]);
  return writeWav([render([received], from, to).samples, render(sent, from, to).samples]);
}
