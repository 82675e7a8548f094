// The signals of one call, held against a standard.
import { parseFrame } from '../messages/parse';
import { withoutUndefined } from '../messages/values';
import { toTenths } from '../signals/levels';
import { attemptOf, standardOf } from './attempt';
import { faultsOf } from './content';
import { LIMITS, type Limit } from './limits';
import { type Measure, measuresOf } from './measures';
import type { Check, Report, Signal, Standard } from './report';

const UNMEASURED = 'The signal is too damaged or too noisy to measure this';
const CUT_OFF = 'The audio begins within the signal, so this may have been longer';

/** A value fails only beyond its limit and the accuracy of the measurement. */
function verdictOf(
  { min = -Infinity, max = Infinity, unjudged }: Limit,
  measure: Measure,
): Pick<Check, 'pass' | 'note'> {
  const { value, unit, accuracy, isCutOff, note } = measure;
  if (unjudged || value === undefined) return { note: unjudged ?? note ?? UNMEASURED };
  if (isCutOff && value < min - accuracy) return { note: CUT_OFF };
  const excess = toTenths(Math.max(min - value, value - max));
  const pass = value >= min - accuracy && value <= max + accuracy;
  const isClose = pass && excess > 0;
  return { pass, note: isClose ? `Outside the limit, but within the accuracy of ${toTenths(accuracy)} ${unit}` : note };
}

function checkOf(limit: Limit, measure: Measure): Check {
  const { name, or, source } = limit;
  const { title, value, unit, start, end } = measure;
  const isNearerOther =
    or && !measure.isCutOff && value !== undefined && limit.min !== undefined && value < (or[1] + limit.min) / 2;
  const { min, max } = isNearerOther ? { min: or[0], max: or[1] } : limit;
  return withoutUndefined({
    name,
    title,
    unit,
    start,
    end,
    value: value && toTenths(value),
    min: min && toTenths(min),
    max: max && toTenths(max),
    ...verdictOf({ ...limit, min, max }, measure),
    source,
  });
}

export function judge(heard: Signal[], chosen: Standard | 'auto'): Report {
  const attempt = attemptOf(heard);
  const { protocol, data } = attempt;
  const standard = chosen === 'auto' ? standardOf(attempt) : chosen;
  const frame = data?.frame && !data.error ? Buffer.from(data.frame, 'hex') : undefined;
  const region = standard === 'telcordia' ? standard : 'etsi';
  const parsed = frame && parseFrame(frame, { region, modulation: data?.modulation, format: data?.format });
  if (data && parsed?.error) data.error = parsed.error;
  const call = parsed?.error ? undefined : parsed?.call;
  const measures = measuresOf(attempt, frame && call && faultsOf(frame, call, attempt, standard));
  const checks = LIMITS[standard].flatMap((limit) => {
    const measure = measures[limit.name];
    return measure && (limit.only?.includes(protocol) ?? true) ? checkOf(limit, measure) : [];
  });
  return {
    standard,
    protocol,
    pass: checks.every(({ pass }) => pass !== false),
    start: heard[0].start,
    end: Math.max(...heard.map(({ end }) => end)),
    ...(call && { call }),
    signals: heard,
    checks: checks.sort((a, b) => (a.start ?? 0) - (b.start ?? 0)),
  };
}
