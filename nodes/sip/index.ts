import { createHash } from 'node:crypto';
import { hostname } from 'node:os';
import { type Account, identityOf, serverOf, TRANSPORTS } from '../../lib/devices/sip/account';
import { Extension } from '../../lib/devices/sip/extension';
import { addCallSource, isAnotherSource } from '../common/call-sources';
import { defineNode } from '../common/definition';
import { describe } from '../common/describe';
import type { Host } from '../common/host';
import type { Message } from '../common/message';
import { refuseAudio } from '../common/miswiring';
import { stayConnected } from '../common/reconnector';
import { choice, count, main, onOff, text } from '../common/settings';
import { Outputs } from './outputs';

const SETTINGS = {
  server: main(text('')),
  user: main(text('')),
  line: text(''),
  authUser: text(''),
  transport: choice('udp', TRANSPORTS),
  checkCertificate: onOff(true),
  caFile: text(''),
  refresh: count(60, 1, 3600, 's'),
  longestRing: count(180, 1, 3600, 's'),
};

/** The same for this node on this machine, and different for a copy of the flow on another. */
function instanceOf({ node }: Host): string {
  const hex = createHash('sha256').update(`${hostname()} ${node.id}`).digest('hex');
  return hex.replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-4$3-8$4-$5');
}

function accountOf(host: Host<typeof SETTINGS>): Account {
  const { server, user, authUser, transport, checkCertificate, caFile, refresh, longestRing } = host.settings();
  const registrar = serverOf(server);
  return {
    ...registrar,
    ...identityOf(user, authUser, registrar),
    password: host.credential('password'),
    transport,
    checkCertificate,
    caFile,
    instance: instanceOf(host),
    refreshSeconds: refresh,
    longestRingSeconds: longestRing,
  };
}

/** The id of the call to decline, if there is one. Throws if the message is no call from cid-call. */
function blockedCallIn({ payload, callId }: Message): string | undefined {
  const record = payload as { blocked?: unknown; event?: unknown; callId?: unknown } | null | undefined;
  if (record?.blocked === undefined && record?.event === undefined) {
    throw new Error(`This node takes a blocked call from "call" (cid-call), but msg.payload is ${describe(payload)}`);
  }
  const id = callId ?? record.callId;
  return record.blocked === true && typeof id === 'string' ? id : undefined;
}

export const sip = defineNode({
  type: 'cid-sip',
  group: 'lines',
  outputs: ['call', 'events'],
  settings: SETTINGS,
  credentials: ['password'],
  start(host) {
    const { server, user, line: givenLine } = host.settings();
    const account = server && user ? accountOf(host) : undefined;
    let current: Extension | undefined;
    host.onInput((msg, done) => {
      refuseAudio(msg, 'It takes only blocked calls, from output 2 of "call" (cid-call)');
      const callId = blockedCallIn(msg);
      if (callId && !isAnotherSource(host, msg.line)) current?.decline(callId);
      done();
    });
    if (!account) return host.status.say('grey', 'ring', 'cid-sip.status.noAccount');

    const line = givenLine || `${account.user}@${account.domain}`;
    addCallSource(host, line);
    stayConnected(host, async (lost, signal) => {
      const outputs = new Outputs(host, line);
      const extension = await Extension.register(account, outputs, lost, signal);
      current = extension;
      outputs.setRegistered(true);
      return {
        close() {
          current = undefined;
          outputs.setRegistered(false);
          return extension.close();
        },
      };
    });
  },
});
