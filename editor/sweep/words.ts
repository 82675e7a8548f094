import type { Verdict } from '../../nodes/simulator/views';
import { nodeText, text } from '../red';
import { failureLabel, stateLabel } from '../scope/words';

/** `values` are figures only: a stranger's text never goes through the catalog. */
export const say = (key: string, values?: Record<string, number>): string => text(`cid-simulator.tab.${key}`, values);

export const impairmentLabel = (impairment: string): string =>
  nodeText('cid-simulator', `settings.${impairment}.label`);

export function reasonOf({ outcome, state, code, sent, heard }: Verdict): string {
  if (outcome === 'wrong') {
    return `${say('reasons.wrong')} ${JSON.stringify(heard)}, ${say('reasons.sent')} ${JSON.stringify(sent)}`;
  }
  if (!state) return say(`reasons.${outcome}`);
  return `${stateLabel(state)}: ${failureLabel(String(code))}`;
}
