import { isDate } from 'node:util/types';
import type { CallDate } from './call';

const ISO_8601 = /^(\d{4})-(\d\d)-(\d\d)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;

function localTime(time: Date): CallDate | undefined {
  if (Number.isNaN(time.getTime())) return undefined;
  const [hour, minute, second] = [time.getHours(), time.getMinutes(), time.getSeconds()];
  return { month: time.getMonth() + 1, day: time.getDate(), hour, minute, second };
}

/** A Date or an ISO 8601 string on the host's clock; a string with no zone is taken as written. Else undefined. */
export function fieldsOfMoment(value: unknown): CallDate | undefined {
  if (isDate(value)) return localTime(value);
  const parts = typeof value === 'string' && ISO_8601.exec(value.trim());
  if (!parts) return undefined;
  const [, year, month, day, hour = '00', minute = '00', second = '00', zone] = parts;
  const written = `${year}-${month}-${day}T${hour}:${minute}:${second}`;
  // Date would take 30 February for a day in March.
  if (!new Date(`${written}Z`).toJSON()?.startsWith(written)) return undefined;
  if (zone) return localTime(new Date(written + zone.toUpperCase().replace(/^.\d\d$/, '$&:00')));
  return { month: +month, day: +day, hour: +hour, minute: +minute, second: +second };
}
