import { opensAsFolder } from '../../shared/url-info.ts';
import { call } from '../bridge.ts';
import { formatName } from '../format.ts';
import { placePath } from '../pane/places.ts';
import { noteGone } from '../pane/results.ts';
import { activeTab, updateTab, useWorkspace } from '../pane/store.ts';
import { type Row, rowUrl, type Tab } from '../pane/tab.ts';
import { announce, notify } from '../shell/notices.ts';
import { askForText } from '../ui/text-dialog.tsx';

function selectOnceListed(tab: Tab, folder: string, name: string): void {
  updateTab(tab, { wanted: { folder, name }, filter: '' });
  if (!name.startsWith('.') || useWorkspace.getState().showsHidden) return;
  const action = { label: 'Show hidden files', run: () => useWorkspace.setState({ showsHidden: true }) };
  notify(`${formatName(name)} is hidden, because its name starts with a dot.`, { action });
}

export function createEntry(kind: 'folder' | 'file', folder: string): Promise<void> {
  const tab = activeTab();
  return askForText({
    title: `New ${kind}`,
    label: 'Name',
    description: `In ${placePath(folder)}`,
    text: '',
    action: 'Create',
    async submit(name): Promise<void> {
      await call(kind === 'folder' ? 'pane.makeFolder' : 'pane.makeFile', { folder, name });
      selectOnceListed(tab, folder, name);
      announce(`Created ${name}`);
    },
  });
}

export function renameRow(row: Row): Promise<void> {
  const tab = activeTab();
  const { info, folder } = row;
  const extensionAt = opensAsFolder(info) ? -1 : info.name.search(/(?<=.)(\.tar)?\.[^.]+$/);
  return askForText({
    title: `Rename ${formatName(info.name)}`,
    label: 'New name',
    text: info.name,
    selectedLength: extensionAt < 0 ? undefined : extensionAt,
    action: 'Rename',
    async submit(name): Promise<void> {
      if (name === info.name) return;
      await call('pane.rename', { url: rowUrl(row), name });
      noteGone([rowUrl(row)]);
      if (!tab.results) selectOnceListed(tab, folder, name);
      announce(`Renamed to ${name}`);
    },
  });
}
