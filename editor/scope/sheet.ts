// All that is shown of one run or recording, in the tab and in a saved report.
import type { Interval } from '../../lib/analysis/report';
import { toMs } from '../../lib/dsp/rate';
import type { RunView } from '../../nodes/scope/views';
import { element } from '../dom';
import { details, notes } from './details';
import { reportSections, signalTable } from './reports';
import type { Timeline } from './timeline';
import { say } from './words';

function analysis({ reports, signals, from }: RunView, show?: (interval: Interval) => void): JQuery[] {
  if (reports) return reportSections(reports, show);
  return signals.length > 0 ? [element('h4', '', say('report.signals')), signalTable(signals, toMs(from), show)] : [];
}

/** Without `controls`, nothing in it answers a click. */
export function sheetOf(run: RunView, timeline: Timeline, controls?: JQuery[]): JQuery {
  const tables = analysis(run, controls && ((interval) => timeline.show(interval)));
  // Where there is a verdict, it comes first.
  const findings = run.reports ? [controls ?? [], tables, details(run)] : [details(run), tables];
  return element('div', 'cid-sheet')
    .attr('data-shown', `${run.id} ${run.revision}`)
    .append(
      element('div', 'cid-picture').append(notes(run), timeline.root),
      element('div', 'cid-findings').append(findings.flat()),
    );
}
