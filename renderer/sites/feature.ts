import { Url } from '../../shared/url.ts';
import { listen } from '../bridge.ts';
import type { Command } from '../commands/command.ts';
import { commandsChanged } from '../commands/registry.ts';
import { activeTab } from '../pane/store.ts';
import type { Feature } from '../shell/feature.ts';
import { useLayout } from '../shell/layout.ts';
import { saveAsSite } from './entry-menus.ts';
import { openImportDialog } from './import-dialog.tsx';
import { disconnect } from './open-site.ts';
import { offerProtection } from './protection-dialog.tsx';
import { SiteQuestions } from './questions.tsx';
import { quickConnect } from './quick-connect.tsx';
import { editSite } from './site-editor.tsx';
import { followSites, siteAt, useSites } from './store.ts';
import { offerUpgrade } from './upgrade-offer.ts';

/** A command that needs `subject`, which is something about the active tab. */
function about<Subject>(
  subject: () => Subject | null | undefined,
  run: (subject: Subject) => unknown,
): Pick<Command, 'isEnabled' | 'run'> {
  return { isEnabled: () => Boolean(subject()), run: () => run(subject() as Subject) };
}

function remoteUrl(): Url | null {
  const url = new Url(activeTab().url ?? '');
  return url.hasHost && !url.isLocalFile ? url : null;
}

function focusSidebar(): void {
  useLayout.setState({ showsSidebar: true });
  setTimeout(() => {
    const find = (label: string): HTMLElement | null =>
      document.querySelector(`.sidebar [aria-label="${label}"] [tabindex="0"]`);
    (find('Sites') ?? find('Places'))?.focus();
  });
}

export const sites: Feature = {
  commands: [
    { id: 'sites.connect', title: 'Connect…', keys: ['Mod+K'], menu: ['Sites', 1], run: quickConnect },
    {
      id: 'sites.disconnect',
      title: 'Disconnect',
      menu: ['Sites', 1],
      ...about(remoteUrl, ({ origin }) => disconnect(origin)),
    },
    { id: 'sites.new', title: 'New site…', menu: ['Sites', 2], run: () => editSite() },
    {
      id: 'sites.save',
      title: 'Save as a site…',
      keys: ['Mod+S'],
      menu: ['Sites', 2],
      ...about(remoteUrl, ({ safeHref }) => saveAsSite(safeHref)),
    },
    {
      id: 'sites.edit',
      title: 'Edit this site…',
      menu: ['Sites', 2],
      ...about(
        () => siteAt(activeTab().url),
        (site) => editSite({ site }),
      ),
    },
    { id: 'sites.import', title: 'Import sites…', menu: ['Sites', 3], run: openImportDialog },
    { id: 'sites.focus', title: 'Go to the sidebar', keys: ['Mod+Shift+K'], menu: ['Sites', 4], run: focusSidebar },
  ],
  start: () => {
    listen('secrets.unprotected', offerProtection);
    listen('shell.siteStatus', offerUpgrade);
    useSites.subscribe(commandsChanged);
    return followSites();
  },
  Dialogs: SiteQuestions,
};
