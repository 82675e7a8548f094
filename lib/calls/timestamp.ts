import type { CallDate } from '../messages/call';

/** How far ahead of the host's clock the exchange's may be. A date beyond that is from last year. */
const MOST_AHEAD_MS = 31 * 24 * 3600 * 1000;
/** The longest gap between leap years. */
const MOST_YEARS_BACK = 8;

const twoDigits = (value: number): string => String(value).padStart(2, '0');

/** With the host's offset rather than in UTC, so that the day reads as the exchange sent it. */
function localIso(time: Date): string {
  const east = -time.getTimezoneOffset();
  const clock = new Date(time.getTime() + east * 60_000).toISOString().slice(0, 19);
  const minutes = Math.abs(east);
  return `${clock}${east < 0 ? '-' : '+'}${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}`;
}

function latest({ month, day, hour, minute }: CallDate, now: Date): Date | undefined {
  if (!(hour >= 0 && hour < 24 && minute >= 0 && minute < 60)) return undefined;
  for (let year = now.getFullYear() + 1; year >= now.getFullYear() - MOST_YEARS_BACK; year--) {
    const time = new Date(year, month - 1, day, hour, minute);
    const exists = time.getMonth() === month - 1 && time.getDate() === day;
    if (exists && time.getTime() - now.getTime() <= MOST_AHEAD_MS) return time;
  }
  return undefined;
}

/** The network's date, in the host's zone and the latest year that it can be from; failing that, `now`. */
export function timestampOf(date: CallDate | undefined, now: Date): string {
  return localIso((date && latest(date, now)) ?? now);
}
