// The words for each list of codes.
// biome-ignore-all lint/complexity/useSimpleNumberKeys: the standards give these codes in hex
import type { Words } from './codecs';

/** ASCII letters. C and I are used in Taiwan, C and S in Japan. */
export const ABSENCE: Words = {
  0x43: 'payphone',
  0x49: 'international',
  0x4f: 'unavailable',
  0x50: 'private',
  0x53: 'service-conflict',
};

/** Senders disagree: Asterisk sends 03 for unconditional, and spandsp lists the codes as ASCII digits. */
export const REDIRECT_REASON: Words = {
  0x00: 'unconditional',
  0x01: 'busy',
  0x02: 'no-reply',
  0x03: 'unconditional',
  0x30: 'unconditional',
  0x31: 'busy',
  0x32: 'no-reply',
};

export const QUALIFIER: Words = { 0x4c: 'long-distance' };

export const MESSAGE_ACTION: Words = { 0x00: 'removed', 0x55: 'reference-only', 0xff: 'added' };

/** 7F is from Texas Instruments' Caller ID guide (SPRU632), and not in ETSI's list. */
export const CALL_TYPE: Words = {
  0x01: 'voice',
  0x02: 'ring-back',
  0x03: 'name-delivery',
  0x04: 'call-return',
  0x05: 'alarm',
  0x06: 'download',
  0x07: 'reverse-charge',
  0x10: 'vpn-external',
  0x11: 'vpn-internal',
  0x50: 'monitoring',
  0x7f: 'set-clock',
  0x81: 'message-waiting',
};

export const FORWARD_REASON: Words = {
  0x00: 'unknown',
  0x01: 'busy',
  0x02: 'no-reply',
  0x03: 'unconditional',
  0x04: 'deflected-after-ringing',
  0x05: 'deflected-at-once',
  0x06: 'mobile-unreachable',
};

export const CALLER_TYPE: Words = {
  0x00: 'unknown',
  0x01: 'voice',
  0x02: 'text',
  0x03: 'vpn',
  0x04: 'mobile',
  0x05: 'mobile-vpn',
  0x06: 'fax',
  0x07: 'video',
  0x08: 'email',
  0x09: 'operator',
  0x0a: 'ordinary',
  0x0b: 'priority',
  0x0c: 'data',
  0x0d: 'test',
  0x0e: 'telemetry',
  0x0f: 'payphone',
};

export const ACCUMULATED: Words = { 0x01: 'with-last-call', 0x02: 'extra-charges' };

export const CONNECTION: Words = {
  0x00: 'unknown',
  0x01: 'voice',
  0x02: 'fax',
  0x03: 'data',
  0x04: 'video',
  0x05: 'email',
  0x06: 'telemetry',
  0x07: 'text',
};

export const DISPLAY_KIND: Words = {
  0x00: 'other',
  0x01: 'positive-ack',
  0x03: 'negative-ack',
  0x04: 'advert',
  0x05: 'provider',
  0x06: 'remote-user',
};

/** multimon-ng takes FF as active. */
export const SERVICE: Words = { 0x00: 'inactive', 0x01: 'active', 0xff: 'active' };

export const NUMBER_TYPE: Words = {
  0x00: 'unknown',
  0x01: 'international',
  0x02: 'national',
  0x03: 'network',
  0x04: 'local',
  0x06: 'short-code',
};

export const NUMBER_PLAN: Words = {
  0x00: 'unknown',
  0x01: 'e164',
  0x03: 'data',
  0x04: 'telex',
  0x08: 'national',
  0x09: 'private',
};
