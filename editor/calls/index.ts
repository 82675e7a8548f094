import { NOTICE } from '../../nodes/call/views';
import { sidebarTab } from '../tab';
import { Panel } from './panel';
import { say } from './rows';

let panel: Panel | undefined;

export const callsTab = sidebarTab({
  id: 'callerid-calls',
  icon: 'address-book-o',
  say,
  notice: NOTICE,
  content() {
    panel ??= new Panel();
    return panel.root;
  },
  onNotice: () => panel?.refresh(),
  onFlows: () => panel?.refresh(),
});
