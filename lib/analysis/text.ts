// A report in words, for a terminal and for the scope.
import type { Call } from '../messages/call';
import type { Check, Report, Signal } from './report';

export const STANDARD_NAMES = { etsi: 'ETSI', telcordia: 'Telcordia', bt: 'BT' };
export const MODULATIONS = { bell202: 'Bell 202', v23: 'V.23' };

/** A caller's name must not steer the terminal. */
const printable = (text: string): string => text.replace(/[\p{Cc}\p{Cf}]/gu, '?');

export function callerOf({ type, number, numberAbsent, name, messageWaiting }: Partial<Call>): string {
  const what =
    type === 'message-waiting' ? `message waiting: ${messageWaiting ? 'on' : 'off'}` : type !== 'call' && type;
  return printable(
    [what, number ?? (numberAbsent && `(${numberAbsent})`), name].filter(Boolean).join(' ') || 'no number',
  );
}

/** Each kind once, in the order in which they came. */
export const kindsOf = (signals: Signal[]): Signal['kind'][] => [...new Set(signals.map(({ kind }) => kind))];

export function factsOf(signal: Signal): string {
  const { digits, hertz, modulation, markHertz, spaceHertz, baud, seizure, marks, level, snr } = signal;
  const { interferer, dropOuts = [], error } = signal;
  return [
    digits,
    modulation && MODULATIONS[modulation],
    hertz && `${hertz.map(Math.round).join(' + ')} Hz`,
    markHertz && `${Math.round(markHertz)} / ${spaceHertz ? Math.round(spaceHertz) : '?'} Hz`,
    baud && `${Math.round(baud)} baud`,
    marks !== undefined && `seizure ${seizure}, marks ${marks}`,
    level !== undefined && `${level} dB`,
    snr !== undefined && `SNR ${Math.round(snr)} dB`,
    interferer && `a tone of ${interferer.hertz} Hz at ${interferer.level} dB interferes`,
    ...dropOuts
      .slice(0, 3)
      .map(({ start, end }) => `drops out for ${Math.round(end - start)} ms at ${Math.round(start)} ms`),
    error?.message,
  ]
    .filter(Boolean)
    .join(', ');
}

export function rangeOf({ min, max }: Check): string {
  if (min === undefined) return max === undefined ? '' : `at most ${max}`;
  return max === undefined ? `at least ${min}` : min === max ? String(min) : `${min} to ${max}`;
}

export const amountOf = ({ value, unit }: Check): string => (value === undefined ? '' : `${value} ${unit}`.trim());

function table(rows: string[][]): string[] {
  const widths = (rows[0] ?? []).map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) => `  ${row.map((cell, column) => cell.padEnd(widths[column])).join('  ')}`.trimEnd());
}

export function textOf({ standard, protocol, pass, call, signals, checks }: Report): string {
  const verdict = checks.length === 0 ? 'nothing to check' : `${STANDARD_NAMES[standard]}: ${pass ? 'pass' : 'FAIL'}`;
  const word = (check: Check): string => (check.pass === undefined ? '-' : check.pass ? 'pass' : 'FAIL');
  const heading = [call && callerOf(call), protocol, verdict].filter(Boolean).join(', ');
  const signalRows = signals.map((signal) => {
    const time = `${Math.round(signal.start)} to ${Math.round(signal.end)} ms`;
    return [time, signal.kind, printable(factsOf(signal))];
  });
  const checkRows = checks.map((check) => {
    const about = printable([check.title, check.note].filter(Boolean).join('. '));
    return [word(check), check.name, amountOf(check), rangeOf(check), about];
  });
  return [heading, ...table(signalRows), '', ...table(checkRows)].join('\n');
}
