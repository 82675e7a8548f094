// The analyser's reports, as the scope takes them in and sums them up.
import { type Interval, type Report, STANDARDS } from '../../lib/analysis/report';
import { toMs } from '../../lib/dsp/rate';
import type { Capture } from './capture';

/** Twice what the analyser puts in one report. */
const MOST_ITEMS = 1000;

const isInterval = (value: Partial<Interval> | undefined): boolean =>
  [value?.start, value?.end].every((time) => Number.isFinite(time)) &&
  Number(value?.start) <= Number(value?.end) &&
  Number(value?.end) >= 0;

const isListOf = <Item>(list: Item[] | undefined, isItem: (item: Item) => boolean): boolean =>
  Array.isArray(list) && list.length <= MOST_ITEMS && list.every(isItem);

/** Whether a payload is still an analyser's report, whatever nodes it has been through. */
export function isReport(payload: unknown): payload is Report {
  const report = payload as Partial<Report> | undefined;
  return (
    isInterval(report) &&
    STANDARDS.some((name) => name === report?.standard) &&
    isListOf(report?.signals, (signal) => isInterval(signal) && typeof signal.kind === 'string') &&
    isListOf(report?.checks, (check) => typeof check?.name === 'string')
  );
}

/** A run that is shown on a dropped file answers only for the call that it heard, and not for the file's others. */
export function ownReports({ source, steps, reports }: Capture): Report[] | undefined {
  if (source !== 'file' || steps.length === 0) return reports;
  const [from, to] = [steps[0].start, steps[steps.length - 1].end].map(toMs);
  return reports?.filter(({ start, end }) => start <= to && end >= from);
}

export function failedChecksOf(capture: Capture): string[] | undefined {
  const failed = ownReports(capture)?.flatMap(({ checks }) => checks.filter(({ pass }) => pass === false));
  return failed && [...new Set(failed.map(({ name }) => name))];
}
