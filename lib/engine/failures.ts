import type { Failure, Finding } from '../signals/detector';
import { HAND_OVER_SECONDS, LIMITS, MEGABYTE, SECOND } from './limits';

export const timedOut = (samples: number): Failure => ({
  code: 'TIMEOUT',
  message: `The signal did not come, or did not finish, within ${Math.round((samples * 1000) / SECOND)} ms`,
});

export const AUDIO_ENDED: Failure = { code: 'END_OF_AUDIO', message: 'The audio ended before the signal came' };

export const LOOP_STOPPED: Failure = { code: 'END_OF_AUDIO', message: 'The audio has ended, so the loop stops here' };

export const ENDED_BY_FLOW: Failure = {
  code: 'CANCELLED',
  message: 'The flow ended this branch, through "line action" (cid-signal)',
};

export const ENDED_BY_DEPLOY: Failure = { code: 'CANCELLED', message: 'A deploy restarted or removed this state' };

export const HEARD_ALREADY: Failure = { code: 'CANCELLED', message: 'Another branch has reported this signal' };

export const NOT_A_HAND_OVER: Failure = {
  code: 'INVALID_STATE',
  message: 'msg.cid has been changed on its way here: it needs its run, its trace and a whole position of 0 or more',
};

export const NO_AUDIO: Failure = {
  code: 'END_OF_AUDIO',
  message:
    'This run is on virtual time, where nothing is ever heard. To hear what it sent, loop back through "audio out" (cid-audio-out)',
};

export const OVERRUN: Failure = {
  code: 'OVERRUN',
  message:
    `The line no longer has this audio: a hand-over must arrive within ${HAND_OVER_SECONDS} s ` +
    `and ${LIMITS.lineBytes / MEGABYTE} MB of later audio`,
};

/** A failure as a finding with no signal of its own. */
export const failureAt = (position: number, error: Failure): Finding => ({
  start: position,
  end: position,
  position,
  error,
});
