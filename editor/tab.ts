const FLOW_EVENTS = ['flows:loaded', 'deploy'];

interface Tab {
  id: string;
  icon: string;
  say(key: 'name' | 'label'): string;
  content(): JQuery;
  /** The topic on which the runtime says that there is news. */
  notice: string;
  onNotice(): void;
  onFlows(): void;
}

export type PaletteHooks = Record<'onpaletteadd' | 'onpaletteremove', () => void>;

/** The part of a node's definition that adds a sidebar tab while the node is in the palette. */
export const sidebarTab = ({ id, icon, say, content, notice, onNotice, onFlows }: Tab): PaletteHooks => ({
  onpaletteadd(): void {
    if (RED.sidebar.containsTab(id)) return;
    RED.sidebar.addTab({
      id,
      name: say('name'),
      label: say('label'),
      iconClass: `fa fa-${icon}`,
      content: content()[0],
      enableOnEdit: true,
      // Or else Node-RED 4 has it only in the sidebar's menu.
      pinned: true,
    } as Parameters<typeof RED.sidebar.addTab>[0]);
    RED.comms.subscribe(notice, onNotice);
    for (const event of FLOW_EVENTS) RED.events.on(event, onFlows);
  },
  onpaletteremove(): void {
    RED.sidebar.removeTab(id);
    RED.comms.unsubscribe(notice, onNotice);
    for (const event of FLOW_EVENTS) RED.events.off(event, onFlows);
  },
});

/** Keeps a tab's content up to date while it is visible. One load at a time, so that a slow one cannot replace a newer. */
export class Refresher {
  private isStale = true;
  private isLoading = false;

  constructor(
    private readonly root: JQuery,
    private readonly update: () => Promise<void>,
  ) {}

  refresh(): void {
    this.isStale = true;
    void this.load();
  }

  async load(): Promise<void> {
    if (this.isLoading) return;
    this.isLoading = true;
    while (this.isStale && this.root.is(':visible')) {
      this.isStale = false;
      await this.update();
    }
    this.isLoading = false;
  }
}
