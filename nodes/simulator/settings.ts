import { OFF } from '../../lib/devices/simulated-wire';
import { GRACE_MS } from '../common/deliveries';
import { choice, count, main, number, onOff, type Values } from '../common/settings';

export const SETTINGS = {
  time: main(choice('virtual', ['virtual', 'real'])),
  noise: main(number(-65, OFF, 0, 'dB')),
  loss: number(6, -20, 100, 'dB'),
  twist: number(0, -12, 12, 'dB'),
  echo: number(-25, OFF, 0, 'dB'),
  delay: count(5, 1, 1000, 'ms'),
  hum: number(OFF, OFF, 0, 'dB'),
  humHertz: number(50, 15, 400, 'Hz'),
  codec: choice('none', ['none', 'alaw', 'ulaw']),
  packetLoss: number(0, 0, 100, '%'),
  extensionOffHook: onOff(false),
  seed: count(1, 0, 2 ** 30),
  duration: count(30_000, 100, 3_600_000, 'ms'),
  grace: count(GRACE_MS, 1, 5000, 'ms'),
};

export type Settings = Values<typeof SETTINGS>;
