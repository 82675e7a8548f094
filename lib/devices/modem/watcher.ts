import type { ParseOptions } from '../../messages/parse';
import { Blocker } from './blocker';
import type { Report } from './report';
import { ReportGatherer } from './report-gatherer';
import { type ReportLine, reportLine } from './report-line';
import { Rings } from './rings';
import { UnknownLines } from './unknown-lines';

export type ModemEvent = 'ring-start' | 'ring-end' | 'reversal' | 'off-hook' | 'on-hook';

/** ISDN adapters may put numbers after the word, each make in its own order. */
const RING_WITH_MORE = /^RING(?:[;/]| (?=\d\d|FM:))/;

export interface WatcherListener {
  report(report: Report): void;
  /** Something that the modem noticed on the line. */
  event(event: ModemEvent, ringPattern?: string): void;
  /** A caller has hung up before any answer. */
  abandoned(): void;
  /** Lines around a call that are in no known format. */
  unknown(lines: string[]): void;
}

/** Follows what a modem says unasked: rings, reports and the hook. */
export class Watcher {
  readonly blocker = new Blocker();
  /** A call has been reported in a cellular modem's way. */
  isCellular = false;
  /** A cellular modem has named the caller since the last ring. */
  isRingNamed = false;
  /** A cellular modem has reported a second call during this one. */
  hasWaitingCall = false;
  private isInUse = false;
  private lastCellularLine: string | undefined;
  private readonly gatherer: ReportGatherer;
  private readonly rings: Rings;
  private readonly unknownLines: UnknownLines;
  private closed = false;

  /** `due` is called when the time has come to hang up on a blocked call. */
  constructor(
    dialect: ParseOptions,
    private readonly listener: WatcherListener,
    private readonly due: () => void,
  ) {
    this.gatherer = new ReportGatherer(dialect, (report) => this.deliver(report));
    this.rings = new Rings({ burst: () => this.burst(), event: (event, pattern) => listener.event(event, pattern) });
    this.unknownLines = new UnknownLines((lines) => listener.unknown(lines));
  }

  /** There has been a ring or a report in the last few seconds. */
  get isInCall(): boolean {
    return this.unknownLines.isInCall;
  }

  /** False if the line is neither a ring nor part of a report. */
  hear(text: string): boolean {
    if (this.rings.hear(text)) return true;
    const hasRing = RING_WITH_MORE.test(text);
    if (hasRing) this.rings.ring();
    const line = reportLine(hasRing && text.includes('FM:') ? text.slice(text.indexOf('FM:')) : text);
    if (!line) return false;
    this.rings.endCadence();
    this.unknownLines.noteCall();
    if (line.cellular) this.hearCellular(line);
    else this.gatherer.add(line);
    return true;
  }

  hearUnknown(text: string): void {
    this.gatherer.add({ tag: 'unknown', value: text, text });
    this.unknownLines.add(text);
  }

  notice(event: ModemEvent): void {
    if (event === 'off-hook' || event === 'on-hook') this.hook(event === 'off-hook');
    if (event === 'ring-start') this.rings.ring();
    else this.listener.event(event);
  }

  /** A report that is still being gathered is delivered first, so that it is not taken for a later call's. */
  hook(offHook: boolean): void {
    this.gatherer.finish();
    this.isInUse = offHook;
    this.hasWaitingCall = false;
    this.lastCellularLine = undefined;
    this.rings.stop();
    if (offHook) this.blocker.offHook();
    else this.blocker.onHook();
  }

  /** A cellular modem's call is over. */
  endCall(): void {
    if (this.isInUse) this.notice('on-hook');
    else {
      this.gatherer.finish();
      if (this.isCellular && this.blocker.isRinging) this.listener.abandoned();
      this.blocker.endRinging();
    }
  }

  close(): void {
    this.closed = true;
    this.gatherer.finish();
    this.rings.stop();
    this.blocker.close();
    this.unknownLines.close();
  }

  private burst(): void {
    this.gatherer.finish();
    if (!this.blocker.isRinging) this.lastCellularLine = undefined;
    this.isRingNamed = this.isInUse = false;
    this.unknownLines.noteCall();
    this.blocker.ring();
    if (this.blocker.isDue) this.due();
  }

  private hearCellular(line: ReportLine): void {
    this.isCellular = this.isRingNamed = true;
    if (line.cellular === 'waiting') {
      if (!this.isInUse) this.notice('off-hook');
      this.hasWaitingCall = true;
    } else if (line.text === this.lastCellularLine && this.blocker.isRinging) return;
    this.lastCellularLine = line.text;
    this.gatherer.add(line);
  }

  private deliver(report: Report): void {
    const { pattern } = this.rings;
    if ('call' in report) {
      this.blocker.report(report.call);
      this.listener.report(pattern ? { ...report, call: { ...report.call, ringPattern: pattern } } : report);
      if (this.blocker.isDue) this.due();
    } else if (!this.closed) {
      // After a close, a bad report is only one that was cut short, so it is not worth a warning.
      this.blocker.report(undefined);
      this.listener.report(report);
    }
  }
}
