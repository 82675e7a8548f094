import { Analyser } from '../../lib/analysis/analyser';
import { delayed, type Report, STANDARDS } from '../../lib/analysis/report';
import { callerOf, kindsOf, STANDARD_NAMES } from '../../lib/analysis/text';
import { toMs, toSamples } from '../../lib/dsp/rate';
import { LONGEST_LAG } from '../../lib/engine/line';
import type { ListeningPlan } from '../../lib/engine/plan';
import { defineNode } from '../common/definition';
import { Listener } from '../common/listener';
import { choice, main } from '../common/settings';

function summaryOf({ call, signals, checks, standard }: Report): string {
  const failed = checks.filter(({ pass }) => pass === false).map(({ name }) => name);
  const what = call ? callerOf(call) : kindsOf(signals).join(', ');
  return checks.length === 0
    ? what
    : `${what} · ${STANDARD_NAMES[standard]} ${failed.length > 0 ? `✗ ${failed.join(', ')}` : '✓'}`;
}

function planFor(standard: (typeof STANDARDS)[number]): ListeningPlan {
  // Each waits here while its finding waits for its turn on the line.
  const reports: Report[] = [];
  const listen: ListeningPlan['listen'] = (found) =>
    new Analyser(
      (report, position) => {
        reports.push(report);
        found({ start: toSamples(report.start), end: Math.min(position, toSamples(report.end)), position });
      },
      { standard },
    );
  return {
    listen,
    hindsight: LONGEST_LAG,
    review({ start, reading }) {
      const report = reading.error ? undefined : reports.shift();
      if (!report) return {};
      // The analyser counts from where it began to listen, which may be long after the line began.
      const value = delayed(report, toMs(start - toSamples(report.start)));
      return {
        payload: { value },
        summary: { text: summaryOf(report), isGood: report.pass && report.checks.length > 0 },
      };
    },
  };
}

export const analyser = defineNode({
  type: 'cid-analyser',
  group: 'use',
  outputs: ['report', 'failed'],
  settings: { standard: main(choice('auto', STANDARDS)) },
  start(host) {
    const listener = new Listener(host, (msg) => planFor(host.settings(msg).standard));
    host.onInput((msg, done) => listener.accept(msg, done));
  },
});
