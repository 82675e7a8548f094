import { absenceIn } from '../../messages/parameters';
import type { ParseOptions } from '../../messages/parse';
import { Countdown } from './countdown';
import { absenceLetter, type Report, readFormatted, readRaw } from './report';
import type { ReportLine } from './report-line';

/** Nothing marks a report's end, so a pause does. At 1200 baud, the longest name takes 420 ms to arrive. */
export const QUIET_MS = 500;
/** Several times what any exchange sends. */
const MOST_PARAMETER_LINES = 32;

/** Decides where one report ends and the next begins. */
export class ReportGatherer {
  private lines: ReportLine[] = [];
  private readonly quiet = new Countdown(() => this.finish());

  constructor(
    private readonly options: ParseOptions,
    private readonly deliver: (report: Report) => void,
  ) {}

  add(line: ReportLine): void {
    if (line.tag === 'frame' || line.cellular) {
      this.finish();
      this.deliver(line.cellular ? readFormatted([line], this.options) : readRaw(line, this.options));
      return;
    }
    if (line.tag === 'unknown' && this.lines.length === 0) return;
    if (this.beginsAnother(line)) this.finish();
    const alike = this.lines.filter(({ tag }) => tag === line.tag);
    if (alike.length >= MOST_PARAMETER_LINES || alike.some(({ value }) => value === line.value)) return;
    this.lines.push(line);
    this.quiet.start(QUIET_MS);
  }

  finish(): void {
    this.quiet.stop();
    const lines = this.lines.splice(0);
    if (lines.length > 0) this.deliver(readFormatted(lines, this.options));
  }

  /** A field comes once in a report, so one caller's name never joins another's number. */
  private beginsAnother({ tag, value }: ReportLine): boolean {
    if (tag === 'parameters' || tag === 'unknown') return false;
    const earlier = this.lines.filter((line) => line.tag === tag && line.value !== '');
    if (tag === 'date' || tag === 'dateTime') return earlier.length > 0;
    const isAbsent = tag === 'name' ? absenceIn(value) : absenceLetter(value);
    return value !== '' && !isAbsent && earlier.some((line) => line.value !== value);
  }
}
