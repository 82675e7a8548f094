// The entities, in Home Assistant's MQTT discovery format. Nothing here depends on a call.
import { CALL_EVENTS } from '../../lib/calls/call';
import type { Settings } from './settings';

const PACK = 'node-red-contrib-callerid';

export const PRESS = 'PRESS';

/** Each entity's configuration, by its topic. People's automations and history hang on these ids: never change one. */
export function discoveryOf({ device, topic, discovery }: Settings): Map<string, object> {
  const id = topic.replace(/[^\w-]/gu, (sign) => (sign === '/' ? '_' : `-${sign.codePointAt(0)?.toString(16)}`));
  const sensor = (leaf: string, template: string): object => ({
    state_topic: `${topic}/${leaf}`,
    value_template: template,
    json_attributes_topic: `${topic}/${leaf}`,
  });
  const button = (leaf: string): object => ({ command_topic: `${topic}/${leaf}`, payload_press: PRESS });
  const event = { state_topic: `${topic}/event`, event_types: [...CALL_EVENTS, 'blocked'] };
  const entities: [component: string, key: string, name: string, icon: string, own: object][] = [
    ['event', 'call', 'Call', 'phone-ring', event],
    ['sensor', 'last', 'Last caller', 'phone-log', sensor('last', '{{ value_json.display[:255] }}')],
    ['sensor', 'missed', 'Missed calls', 'phone-missed', sensor('missed', '{{ value_json.count }}')],
    ['button', 'block', 'Block last caller', 'phone-cancel', button('block')],
    ['button', 'clear', 'Clear missed calls', 'phone-check', button('clear')],
  ];
  return new Map(
    entities.map(([component, key, name, icon, own]) => [
      `${discovery}/${component}/${id}/${key}/config`,
      {
        name,
        unique_id: `${id}_${key}`,
        icon: `mdi:${icon}`,
        ...own,
        availability_topic: `${topic}/status`,
        device: { identifiers: [id], name: device, model: PACK },
        origin: { name: PACK },
      },
    ]),
  );
}
