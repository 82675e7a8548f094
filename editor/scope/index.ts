import { NOTICE } from '../../nodes/scope/views';
import { sidebarTab } from '../tab';
import { Panel } from './panel';
import { say } from './words';

let panel: Panel | undefined;

export const scopeTab = sidebarTab({
  id: 'callerid-scope',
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
