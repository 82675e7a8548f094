import { iconButton } from '../dom';
import { nodeText, text } from '../red';

/** The tab's own text. `values` are figures or our own words: a stranger's text never goes through the catalog. */
export const say = (key: string | string[], values?: Record<string, number | string>): string =>
  text(
    [key].flat().map((one) => `cid-scope.tab.${one}`),
    values,
  );

export const stateLabel = (type: string): string => nodeText(type, 'label') || type;

export const failureLabel = (code: string): string => text(`common.status.${code}`) || code;

export const kindLabel = (kind: string): string => say(`kinds.${kind}`) || kind;

/** In the unit that reads best. */
export const durationLabel = (ms: number): string =>
  ms < 1000 ? `${Math.round(ms)} ms` : `${Number((ms / 1000).toFixed(1))} s`;

export const secondsLabel = (ms: number): string => `${(ms / 1000).toFixed(3)} s`;

export const button = (icon: string, key: string, click: () => void): JQuery => iconButton(icon, key, say(key), click);
