import { patternTones } from '../../lib/signals/tone/generator';
import { count, main, number } from '../common/settings';
import { sendLevel, TONE_PATTERN } from '../common/shared-settings';
import { defineState, sends } from '../common/state';

export const tonegen = defineState({
  type: 'cid-tonegen',
  group: 'both',
  shows: 'pattern',
  settings: {
    pattern: TONE_PATTERN,
    repeats: main(count(3, 1, 1000)),
    duration: number(2000, 20, 600_000, 'ms'),
    level: sendLevel(-16),
  },
  plan: (settings) => sends(patternTones(settings)),
});
