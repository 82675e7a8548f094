import { isCommand } from '../../lib/devices/modem/commands';
import type { Modem } from '../../lib/devices/modem/modem';
import { addressOf, listPorts } from '../../lib/devices/modem/port';
import { addCallSource, isAnotherSource } from '../common/call-sources';
import { defineNode } from '../common/definition';
import { describe } from '../common/describe';
import { refuseAudio } from '../common/miswiring';
import { stayConnected } from '../common/reconnector';
import { choice, count, main, onOff, text } from '../common/settings';
import { checkDialect, DIALECT } from '../common/shared-settings';
import { Connector } from './connector';
import { Indicator } from './indicator';
import { Outputs } from './outputs';
import { blockedCallIn, requestOf } from './request';

const PORTS_ROUTE = 'callerid/ports';

function ownCommands(setting: string): string[] {
  const commands = setting
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter(Boolean);
  const wrong = commands.find((command) => !isCommand(command));
  if (wrong) throw new Error(`Each line of the setting "commands" must start with AT, but one is ${describe(wrong)}`);
  return commands;
}

export const modem = defineNode({
  type: 'cid-modem',
  group: 'lines',
  outputs: ['call', 'events', 'audio'],
  settings: {
    port: main(text('', { suggest: PORTS_ROUTE })),
    line: main(text('')),
    commands: text('', { multiline: true }),
    reports: choice('formatted', ['formatted', 'raw']),
    voice: onOff(false),
    baud: count(115_200, 300, 921_600, 'baud'),
    ...DIALECT,
  },
  routes(RED) {
    RED.httpAdmin.get(`/${PORTS_ROUTE}`, RED.auth.needsPermission('cid-modem.read'), async (_request, response) => {
      response.json(await listPorts());
    });
  },
  start(host) {
    const settings = host.settings();
    const { port: portName, reports, voice } = settings;
    const options = { commands: ownCommands(settings.commands), reports, voice, dialect: checkDialect(settings) };
    const address = addressOf(portName, settings.baud);
    const indicator = new Indicator(host.status);
    const line = settings.line || portName;
    const connector = new Connector(address, options, new Outputs(host, line, indicator), indicator);
    addCallSource(host, line);
    host.showError = ({ message }) => indicator.problem(message);

    host.onInput((msg, done) => {
      refuseAudio(msg, 'It takes commands, and blocked calls from output 2 of "call" (cid-call)');
      const blocked = blockedCallIn(msg);
      const current = connector.modem;
      if (blocked && isAnotherSource(host, blocked.line)) return done();
      if (blocked && !blocked.isIncoming) {
        current?.withdraw(blocked.verdict.id);
        return done();
      }
      const request = blocked ? (modem: Modem) => modem.block(blocked.verdict) : requestOf(msg);
      if (!current) throw new Error(portName ? `The modem at ${portName} is not connected` : 'Choose a port first');
      request(current).then(() => done(), done);
    });

    if (portName === '') return host.status.say('grey', 'ring', 'cid-modem.status.noPort');
    stayConnected(host, (lost, signal) => connector.connect(lost, signal));
  },
});
