import { LogLimit } from '../../lib/devices/log-limit';
import { hasAudio } from '../common/audio-message';
import { type Done, isHandOver, type Message } from '../common/message';

type Input = (msg: Message, done: Done) => void;

/** For a node that takes calls: audio wired to it by mistake gives one error a minute, and not 50 a second. */
export function limitingAudioErrors(input: Input): Input {
  const limit = new LogLimit(1);
  return (msg, done) => {
    try {
      input(msg, done);
    } catch (error) {
      if (!hasAudio(msg) || isHandOver(msg) || msg.command !== undefined || limit.allows()) throw error;
      done();
    }
  };
}
