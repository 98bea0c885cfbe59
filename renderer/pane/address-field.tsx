import { type ReactNode, useEffect, useState } from 'react';
import { showError } from '../shell/notices.ts';
import { type Suggestion, SuggestionField } from '../ui/suggestion-field.tsx';
import { completeAddress, visitedAddresses } from './completion.ts';
import { focusPane, openAddress } from './navigation.ts';
import { addressText } from './places.ts';
import { panes } from './store.ts';
import type { Tab } from './tab.ts';

export function AddressField({ tab }: { readonly tab: Tab }): ReactNode {
  const { side, url, badAddress } = tab;
  const [typed, setTyped] = useState<string | null>(null);
  const [found, setFound] = useState<{ typed: string; folders: Suggestion[] } | null>(null);
  const text = typed ?? badAddress?.text ?? (url === null ? '' : addressText(url));

  useEffect(() => {
    if (typed === null) return;
    let isCurrent = true;
    completeAddress(typed, url).then((folders) => isCurrent && setFound({ typed, folders }), showError);
    return () => {
      isCurrent = false;
    };
  }, [typed, url]);

  const folders = found?.typed === typed ? found.folders : [];
  const visited = visitedAddresses(typed ?? '', url).filter(({ value }) => !folders.some((one) => one.value === value));
  const close = (): void => panes[side].setState({ isEditingAddress: false });
  return (
    <SuggestionField
      label="Address"
      placeholder="sftp://user@example.org/folder, a path or @site"
      text={text}
      suggestions={[...folders, ...visited]}
      onType={setTyped}
      onComplete={typed === null ? undefined : (value) => setTyped(value.endsWith('/') ? value : `${value}/`)}
      onEnter={(value) => {
        close();
        focusPane(side);
        if ((value ?? text).trim() !== '') void openAddress(value ?? text, side);
      }}
      onLeave={(how) => {
        close();
        if (how === 'escape') focusPane(side);
      }}
    />
  );
}
