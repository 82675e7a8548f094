import type { Node, NodeStatus } from 'node-red';

/** Each status is a websocket message to every open editor. */
const LEAST_GAP_MS = 200;

/** A node's status, rate-limited so that the latest one always shows in the end. */
export class Status {
  private shown: NodeStatus = {};
  private wanted: NodeStatus = {};
  private timer: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(private readonly node: Node) {}

  /** The key or the text that it shows, if any. */
  get text(): NodeStatus['text'] {
    return this.wanted.text;
  }

  /** `key` is looked up in the locales by the editor, in its own user's language. */
  say(fill: NodeStatus['fill'], shape: NodeStatus['shape'], key: string): void {
    this.show({ fill, shape, text: key });
  }

  /** Text that is shown as it is. The editor translates and expands whatever starts with a letter or @. */
  quote(fill: NodeStatus['fill'], shape: NodeStatus['shape'], text: string): void {
    this.show({ fill, shape, text: /^[@a-z]/i.test(text) ? `\u200b${text}` : text });
  }

  clear(): void {
    this.show({});
  }

  /** Node-RED would go on showing the last status on the node that takes this one's place. */
  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
    if (this.shown.text !== undefined) this.node.status({});
  }

  private show(status: NodeStatus): void {
    this.wanted = status;
    if (!this.timer && !this.closed) this.update();
  }

  private update(): void {
    const { wanted, shown } = this;
    this.timer = undefined;
    if (wanted.text === shown.text && wanted.fill === shown.fill && wanted.shape === shown.shape) return;
    this.shown = wanted;
    this.timer = setTimeout(() => this.update(), LEAST_GAP_MS).unref();
    this.node.status(wanted);
  }
}
