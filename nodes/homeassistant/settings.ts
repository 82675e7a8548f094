import { main, text, type Values } from '../common/settings';

export const SETTINGS = {
  device: main(text('Telephone')),
  topic: main(text('callerid')),
  discovery: text('homeassistant'),
};
export type Settings = Values<typeof SETTINGS>;

function checkedTopic(name: string, written: string): string {
  const topic = written.replace(/\/$/, '');
  if (topic !== '' && !/^\$|[+#\p{Cc}]/u.test(topic)) return topic;
  throw new Error(`The setting "${name}" must be an MQTT topic without + or #, but it is "${written}"`);
}

export function checkSettings({ device, topic, discovery }: Settings): Settings {
  const checked = {
    device: device || SETTINGS.device.default,
    topic: checkedTopic('topic', topic || SETTINGS.topic.default),
    discovery: checkedTopic('discovery', discovery || SETTINGS.discovery.default),
  };
  if (checked.topic !== checked.discovery) return checked;
  throw new Error(`The setting "topic" must not be "${checked.topic}", where Home Assistant has its own status`);
}
