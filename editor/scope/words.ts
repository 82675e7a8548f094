import { iconButton } from '../dom';
import { nodeText, text } from '../red';

/** The tab's own text. `values` are figures only: a stranger's text never goes through the catalog. */
export const say = (key: string | string[], values?: Record<string, number>): string =>
  text(
    [key].flat().map((one) => `cid-scope.tab.${one}`),
    values,
  );

export const stateLabel = (type: string): string => nodeText(type, 'label') || type;

export const failureLabel = (code: string): string => text(`common.status.${code}`) || code;

export const button = (icon: string, key: string, click: () => void): JQuery => iconButton(icon, key, say(key), click);
