// Feeds spoilt samples to each parser, and judges what it throws, gives and keeps.
import { CALL_TARGETS } from './call-parsers.mjs';
import { MODEM_TARGETS } from './modem-parsers.mjs';
import { MONITOR_TARGETS } from './monitor-parsers.mjs';
import { chanceFrom, flood, KB, mutate } from './mutation.mjs';
import { TARGETS } from './parsers.mjs';
import { FILE_TARGETS } from './recording-parsers.mjs';
import { SIP_TARGETS } from './sip-parsers.mjs';

const MOST_FAULTS = 5;
const FLOOD_EVERY = 200;

/** Roughly the bytes that a value holds. Unlike the heap's size, it is the same on every run. */
function sizeOf(value, seen = new Set()) {
  if (typeof value === 'string') return value.length;
  if (typeof value !== 'object' || value === null) return 8;
  if (seen.has(value)) return 0;
  seen.add(value);
  if (ArrayBuffer.isView(value)) return value.byteLength;
  const parts = value instanceof Map || value instanceof Set ? [...value] : Object.values(value);
  return parts.reduce((sum, part) => sum + sizeOf(part, seen), 8);
}

/** A plain Error that was made in our code. */
const isOurs = (error) => error?.constructor === Error && /dist[\\/]lib[\\/]/.test(/\n +at .*/.exec(error.stack));

/** Runs one parser. Each fault has its run, its reason and the start of its input. */
export async function fuzzOne(target, { runs, seed }) {
  const { parser, samples, read, gain = 2, spare = KB, keeps = 64 * KB, refuses } = target;
  const chance = chanceFrom(seed);
  const result = { parser, runs, faults: [], mostOutputPerInputByte: 0 };
  for (let run = 1; run <= runs; run++) {
    const spoilt = mutate(chance.pick(samples), samples, chance);
    const bytes = run % FLOOD_EVERY === 0 ? flood(spoilt, chance) : spoilt;
    let [output, reason] = [0];
    try {
      const reader = await read(bytes, chance, (value) => {
        if (value !== undefined) output += sizeOf(value);
      });
      if (sizeOf(reader) > keeps) reason = `it keeps ${sizeOf(reader)} bytes`;
    } catch (error) {
      if (!refuses || !isOurs(error)) reason = String(error?.stack ?? error);
      else if (error.message.length > KB) reason = `its refusal has ${error.message.length} characters`;
    }
    if (output > gain * bytes.length + spare) reason ??= `it made ${output} bytes from ${bytes.length}`;
    result.mostOutputPerInputByte = Math.max(result.mostOutputPerInputByte, output / Math.max(1, bytes.length));
    if (reason && result.faults.length < MOST_FAULTS)
      result.faults.push({ run, reason, input: bytes.toString('hex', 0, 300) });
  }
  return result;
}

/** `runs` is for each parser. */
export async function fuzz(options) {
  const results = [];
  for (const target of [
    ...TARGETS,
    ...FILE_TARGETS,
    ...SIP_TARGETS,
    ...MONITOR_TARGETS,
    ...MODEM_TARGETS,
    ...CALL_TARGETS,
  ])
    results.push(await fuzzOne(target, options));
  return results;
}
