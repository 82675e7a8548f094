// A line is read only when an editor asks for it, from the few seconds that every line keeps.
import { Analyser } from '../../lib/analysis/analyser';
import { isData } from '../../lib/analysis/attempt';
import { delayed, type Report, type Signal } from '../../lib/analysis/report';
import { callerOf } from '../../lib/analysis/text';
import { inSlices } from '../../lib/calls/slices';
import { toMs, toSamples } from '../../lib/dsp/rate';
import type { Engine } from '../../lib/engine/engine';
import { MEMORY } from '../../lib/engine/limits';
import type { Line } from '../../lib/engine/line';
import { Reader } from '../../lib/engine/reader';
import { parseFrame } from '../../lib/messages/parse';
import { toLevel } from '../../lib/signals/levels';
import { BLOCK } from './signals';
import { LEVEL_MS, LIVE_MS, type LineSummary, type LiveView } from './views';

export const MOST_WATCHED = 8;
const MOST_SIGNALS = 50;
const FORGOTTEN_AFTER_MS = 5000;
/** dB. Digital silence has no level. */
const FLOOR = -99;

class LevelMeter {
  readonly levels: number[] = [];
  private energy = 0;
  private count = 0;

  push(samples: Int16Array): void {
    for (const sample of samples) {
      this.energy += sample * sample;
      if (++this.count < toSamples(LEVEL_MS)) continue;
      const level = Math.max(FLOOR, Math.round(toLevel(Math.sqrt((2 * this.energy) / this.count))));
      if (this.levels.push(level) > LIVE_MS / LEVEL_MS) this.levels.shift();
      [this.energy, this.count] = [0, 0];
    }
  }
}

function latestCaller(signals: Signal[]): string | undefined {
  const signal = signals.findLast(isData);
  if (!signal?.frame || signal.error) return undefined;
  const { call, error } = parseFrame(Buffer.from(signal.frame, 'hex'), signal);
  return error ? undefined : callerOf(call);
}

class Watch {
  private readonly meter = new LevelMeter();
  private readonly analyser = new Analyser((report) => this.keep(report));
  private readonly origin: number;
  private readonly reader: Reader;
  private reported: Signal[] = [];
  private report: Report | undefined;
  private hasEnded = false;
  /** Editors that ask meanwhile share it. */
  private reading: Promise<void> | undefined;

  constructor(readonly line: Line) {
    const { analyser, meter } = this;
    this.origin = Math.max(line.received.start, line.now - MEMORY);
    const push = (samples: Int16Array): void => {
      meter.push(samples);
      analyser.push(samples);
    };
    const listen = () => ({ push, event: analyser.event.bind(analyser), flush: () => analyser.flush() });
    this.reader = new Reader(line.received, listen, this.origin, this.origin);
  }

  /** The line has gone on faster than it was asked for. */
  get isLost(): boolean {
    return this.reader.overrun || this.line.now - this.reader.cursor > toSamples(LIVE_MS);
  }

  async look(): Promise<LiveView> {
    this.reading ??= this.catchUp().finally(() => {
      this.reading = undefined;
    });
    await this.reading;
    const signals = [...this.reported, ...this.analyser.signals].slice(-MOST_SIGNALS);
    return {
      now: toMs(this.reader.cursor),
      levels: this.meter.levels,
      caller: latestCaller(signals),
      ...delayed({ signals, report: this.report }, toMs(this.origin)),
      hasEnded: this.hasEnded,
    };
  }

  private async catchUp(): Promise<void> {
    if (this.hasEnded) return;
    const { reader } = this;
    const { now, ending } = this.line;
    // One more than the audio needs, for a line that has only events.
    await inSlices(Array(1 + Math.ceil((now - reader.cursor) / BLOCK)), () => {
      if (!reader.overrun) reader.next(Math.min(now, reader.cursor + BLOCK), Infinity);
    });
    this.hasEnded = ending !== undefined;
    if (ending) reader.flush();
  }

  private keep(report: Report): void {
    this.reported = [...this.reported, ...report.signals].slice(-MOST_SIGNALS);
    if (report.checks.length > 0) this.report = report;
  }
}

export class LiveLines {
  private readonly watched = new Map<string, { watch: Watch; expiry: NodeJS.Timeout }>();

  constructor(private readonly engine: Engine) {}

  get all(): LineSummary[] {
    return [...this.engine.openLines]
      .filter(({ options }) => !options.isHidden)
      .map(({ id, name, options: { place, callId } }) => ({
        id,
        name,
        node: place.node,
        type: place.state,
        callId,
      }));
  }

  hasRoomFor(id: string): boolean {
    return this.watched.has(id) || this.watched.size < MOST_WATCHED;
  }

  /** Nothing if there is no such line any more. */
  async look(id: string): Promise<LiveView | undefined> {
    const known = this.watched.get(id);
    const line = known?.watch.line ?? this.engine.lines.get(id);
    if (!line || line.isVirtual) return undefined;
    const watch = known && !known.watch.isLost ? known.watch : new Watch(line);
    const expiry = known?.expiry.refresh() ?? setTimeout(() => this.watched.delete(id), FORGOTTEN_AFTER_MS).unref();
    this.watched.set(id, { watch, expiry });
    return watch.look();
  }
}
