// The analyser's reports as tables.
import type { Check, Interval, Report, Signal } from '../../lib/analysis/report';
import { amountOf, callerOf, factsOf, rangeOf, STANDARD_NAMES } from '../../lib/analysis/text';
import { element } from '../dom';
import { kindLabel, say, secondsLabel } from './words';

/** Of more reports than this, only the first that has failed is unfolded. */
const MOST_UNFOLDED = 3;

type Show = (interval: Interval) => void;

function showing(row: JQuery, { start, end }: Partial<Interval>, show: Show | undefined): JQuery {
  if (!show || start === undefined || end === undefined) return row;
  return row
    .attr({ tabindex: 0, title: say('report.show') })
    .on('click', () => show({ start, end }))
    .on('keydown', ({ key }) => void (key === 'Enter' && show({ start, end })));
}

function checkRow(check: Check, show: Show | undefined): JQuery {
  const { name, title, pass, note, source } = check;
  const [mark, verdict] = pass === undefined ? ['–', 'unjudged'] : pass ? ['✓', 'pass'] : ['✗', 'fail'];
  const row = element('tr', 'cid-check').append(
    element('td', `cid-verdict cid-${verdict}`, mark).attr({ title: say(`report.${verdict}`) }),
    element('td', '', `${title} `).append(element('small', '', name), note ? element('small', 'cid-note', note) : []),
    element('td', 'cid-figure', amountOf(check)),
    element('td', 'cid-figure', rangeOf(check))
      .attr('title', source)
      .append(element('small', 'cid-source', source)),
  );
  return showing(row.toggleClass('cid-failed', pass === false).attr('data-check', name), check, show);
}

function checkTable(checks: Check[], show: Show | undefined): JQuery[] {
  const head = element('tr', '').append(
    element('th', ''),
    ['check', 'measured', 'limit'].map((key) => element('th', '', say(`report.${key}`))),
  );
  const order = ({ pass }: Check): number => (pass === undefined ? 2 : Number(pass));
  const rows = checks.toSorted((a, b) => order(a) - order(b)).map((check) => checkRow(check, show));
  return rows.length > 0 ? [element('table', 'cid-table').append(element('tbody', '').append(head, rows))] : [];
}

/** `origin` is the time, in ms, that is called 0. */
export function signalTable(signals: Signal[], origin: number, show?: Show): JQuery {
  const rows = signals.map((signal) => {
    const { kind, start, end, error } = signal;
    const row = element('tr', 'cid-heard').append(
      element('td', 'cid-figure', secondsLabel(start - origin)),
      element('th', '', kindLabel(kind)),
      element('td', 'cid-figure', end > start ? `${Math.round(end - start)} ms` : ''),
      element('td', 'cid-wide', factsOf(signal)),
    );
    return showing(row.toggleClass('cid-failed', error !== undefined), signal, show);
  });
  return element('table', 'cid-table').append(element('tbody', '').append(rows));
}

export function reportSection({ call, protocol, standard, pass, start, signals, checks }: Report, show?: Show): JQuery {
  const verdict =
    checks.length > 0
      ? `${STANDARD_NAMES[standard]}: ${say(pass ? 'report.pass' : 'report.fail')}`
      : say('report.unchecked');
  const summary = element('summary', '').append(
    element('b', '', call ? `${callerOf(call)} ` : ''),
    element('span', '', `${say(`report.protocols.${protocol}`)} · ${secondsLabel(start)} · `),
    element('b', checks.length === 0 ? '' : pass ? 'cid-pass' : 'cid-failed', verdict),
  );
  return element('details', 'cid-report')
    .prop('open', true)
    .append(summary, signalTable(signals, 0, show), checkTable(checks, show));
}

export function reportSections(reports: Report[], show?: Show): JQuery[] {
  if (reports.length === 0) return [element('p', 'cid-reason', say('report.nothing'))];
  const first = reports.find(({ pass }) => !pass) ?? reports.find(({ call }) => call);
  return reports.map((report) =>
    reportSection(report, show).prop('open', !show || reports.length <= MOST_UNFOLDED || report === first),
  );
}
