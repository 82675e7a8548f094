// The call monitors' protocols, with valid samples of what they read.
import { createRequire } from 'node:module';
import { KB, pieces, text } from './mutation.mjs';

const { Monitor } = createRequire(import.meta.url)('../../dist/lib/devices/monitor/monitor');

const CALLER = '*DATE*03042026*TIME*1030*LINE*POTS*NMBR*2025550123*MESG*NONE*NAME*A*NN*';
const END = '*HTYPE*BYE*DATE*03042026*TIME*1030*SCALL*-*ECALL*-*CTYPE*IN*LINE*POTS*NMBR*2025550123*NAME*ANN*';
const SAMPLES = {
  fritzbox: [
    ['RING;0;03023125123;23125999;SIP0;', 'RING;1;;23125999;SIP1;', 'CONNECT;0;40;03023125123;', 'DISCONNECT;0;4;'],
    ['CALL;1;10;23125999;03023125123;SIP0;', 'RING;0;anonymous;1;POTS;', 'CONNECT;0;10;;', 'DISCONNECT;1;0;'],
  ].map((steps) => steps.map((step) => `25.12.26 10:30:00;${step}`)),
  ncid: [
    ['200 Server: ncidd (NCID) 1.6', '210 API 1.5 Feature Set 1 2', `CIDLOG: ${CALLER}`, `ENDLOG: ${END}`],
    ['CIDINFO: *LINE*POTS*RING*1*TIME*10:30:06*', `CID: ${CALLER}`, 'CIDINFO: *LINE*POTS*RING*0*TIME*10:30:16*'],
    [`+CID: ${CALLER}`, `WID: ${CALLER}`, 'CIDINFO: *LINE*POTS*RING*-2*', `END: ${END}`, `HUP: ${CALLER}`],
  ],
};

export const MONITOR_TARGETS = Object.entries(SAMPLES).map(([protocol, samples]) => ({
  parser: `${protocol} reports`,
  samples: samples.map((lines) => text(`${lines.join('\r\n')}\r\n`)),
  read(bytes, chance, give) {
    const open = new Set();
    const monitor = new Monitor(protocol, {
      call(id, call) {
        open.add(id);
        give(call);
      },
      event: (id, { event }) => (event === 'on-hook' ? open.delete(id) : open.add(id)),
      // The node logs one a minute.
      problem() {},
    });
    for (const piece of pieces(bytes, chance)) monitor.hear(piece);
    monitor.close();
    if (open.size > 0) throw new Error(`${open.size} calls were never ended`);
    return monitor;
  },
  gain: 6,
  keeps: 32 * KB,
}));
