import { type ReactNode, useState } from 'react';
import { Autocomplete, Menu, MenuItem } from 'react-aria-components';
import { fullName } from '../../shared/saved-site.ts';
import { Url } from '../../shared/url.ts';
import { focusPane, openAddress } from '../pane/navigation.ts';
import { Dialog, openDialog } from '../ui/dialog.tsx';
import { Field } from '../ui/field.tsx';
import { runAfterOverlay } from '../ui/menu.tsx';
import { describeOrigin, describeUrl } from './addresses.ts';
import { openRecent, openSite, showConnectForm, sideForServer } from './open-site.ts';
import { unsavedRecent } from './recent.ts';
import { compareNames, useSites } from './store.ts';

interface Choice {
  readonly id: string;
  readonly name: string;
  readonly detail: string;
  readonly run: () => unknown;
}

const MOST_SHOWN = 30;

function typedChoices(text: string): Choice[] {
  const open = async (address: string): Promise<void> => {
    const side = sideForServer();
    await openAddress(address, side);
    focusPane(side);
  };
  const isHost = /^[^\s/@]+(@[^\s/]+|[.:][^\s/]+)/.test(text) && !text.includes('://');
  const addresses = isHost ? ['sftp', 'ftp', 'https'].map((protocol) => `${protocol}://${text}`) : [text];
  if (!isHost && !/^[@/~]|:\/\//.test(text)) return [];
  return addresses.flatMap((address, index) => {
    const url = new Url(address);
    const name = `Open ${address.includes('://') ? url.displayText : address}`;
    return url.isValid ? { id: `typed ${index}`, name, detail: '', run: () => open(address) } : [];
  });
}

function QuickConnect({ close }: { close: (choice?: Choice) => void }): ReactNode {
  const [text, setText] = useState('');
  const state = useSites();
  const age = (origin: string): number =>
    state.recent.includes(origin) ? state.recent.indexOf(origin) : state.recent.length;
  const known = [
    ...state.sites.map((site) => ({ ...site, name: fullName(site), run: () => openSite(site) })),
    ...unsavedRecent(state).map((origin) => ({
      id: origin,
      origin,
      name: describeOrigin(origin),
      run: () => openRecent(origin),
    })),
  ]
    .sort((first, second) => age(first.origin) - age(second.origin) || compareNames(first.name, second.name))
    .map(({ id, name, origin, run }): Choice => ({ id, name, detail: describeUrl(origin), run }));
  const words = text.toLowerCase().split(/\s+/);
  const choices = [
    ...known
      .filter(({ name, detail }) => words.every((word) => `${name} ${detail}`.toLowerCase().includes(word)))
      .slice(0, MOST_SHOWN),
    ...typedChoices(text.trim()),
    { id: 'form', name: 'New connection…', detail: '', run: showConnectForm },
  ];
  return (
    <Dialog
      title="Connect"
      size="medium"
      className="quick-connect"
      onClose={() => close()}
      onSubmit={() => close(choices[0])}
    >
      <Autocomplete inputValue={text} onInputChange={setText}>
        <Field label="Site, server or URL" autoFocus spellCheck="false" />
        <Menu className="menu" aria-label="Places to connect to" items={choices} autoFocus="first">
          {(choice) => (
            <MenuItem className="menu-item" textValue={choice.name} onAction={() => close(choice)}>
              <span className="truncated">{choice.name}</span>
              <span className="truncated muted">{choice.detail}</span>
            </MenuItem>
          )}
        </Menu>
      </Autocomplete>
    </Dialog>
  );
}

export async function quickConnect(): Promise<void> {
  const opener = document.activeElement;
  const choice = await openDialog<Choice>((close) => <QuickConnect close={close} />);
  if (choice) runAfterOverlay(opener, choice.run);
}
