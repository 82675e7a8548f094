import { NOTICE } from '../../nodes/scope/views';
import { sidebarTab } from '../tab';
import { Panel } from './panel';
import { say } from './words';

let panel: Panel | undefined;

const ID = 'callerid-scope';

const tab = sidebarTab({
  id: ID,
  icon: 'area-chart',
  say,
  notice: NOTICE,
  content() {
    panel ??= new Panel();
    return panel.root;
  },
  onNotice: () => panel?.refresh(),
  onFlows: () => panel?.listInputs(),
});

/** Node-RED 4 has room for only four tabs' buttons, so the node has one of its own. */
export const scopeTab = { ...tab, align: 'right', button: { onclick: (): void => RED.sidebar.show(ID) } };
