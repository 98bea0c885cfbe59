import { type ReactNode, useId, useState } from 'react';
import { spreadHost } from '../../shared/site-protocols.ts';
import { call } from '../bridge.ts';
import { focusPane, openAddress } from '../pane/navigation.ts';
import type { Tab } from '../pane/tab.ts';
import { attempt } from '../shell/notices.ts';
import { Button } from '../ui/button.tsx';
import { FormError } from '../ui/callout.tsx';
import { Checkbox } from '../ui/checkbox.tsx';
import { Field } from '../ui/field.tsx';
import { useAction } from '../ui/use-action.ts';
import { AddressFields, checkedUrl, NO_ADDRESS } from './address-fields.tsx';
import { takePassword } from './addresses.ts';
import { FirstRunOffers } from './import-offers.tsx';
import { openFolder, openSite } from './open-site.ts';
import { editSite, freeSiteName, newDraft } from './site-editor.tsx';
import './forms.css';

/** A path, `@site`, or a URL that the fields cannot hold. */
const OTHER_ADDRESS = /^[@/~\\]|^[a-z]:[\\/]|:\/\//i;

/** Fills a tab that has no folder yet. */
export function ConnectForm({ tab: { side } }: { readonly tab: Tab }): ReactNode {
  const [typed, setTyped] = useState(NO_ADDRESS);
  const [saves, setSaves] = useState(false);
  const { error, run } = useAction();
  const titleId = useId();

  const connect = async (): Promise<void> => {
    const address = spreadHost(typed);
    if (OTHER_ADDRESS.test(address.host.trim())) {
      await openAddress(address.host.trim(), side);
      return focusPane(side);
    }
    const url = checkedUrl(address);
    if (saves) {
      const draft = { ...newDraft(url.safeHref), name: freeSiteName(url.host) };
      return openSite(await call('sites.save', { id: null, draft, password: address.password || null }), { side });
    }
    url.password = address.password;
    openFolder(await takePassword(url), { side });
  };

  return (
    <div className="connect">
      <form
        aria-labelledby={titleId}
        onSubmit={(event) => {
          event.preventDefault();
          run(connect);
        }}
      >
        <h2 id={titleId}>
          Connect to a server<span className="visually-hidden"> in the {side} pane</span>
        </h2>
        <div className="form-grid">
          <AddressFields address={typed} onChange={setTyped} passwordHint="Asked for if needed" />
          {typed.path !== '' && (
            <Field
              label="Folder"
              className="whole"
              value={typed.path}
              onChange={(path) => setTyped({ ...typed, path })}
            />
          )}
        </div>
        <FormError error={error} />
        <div className="connect-actions">
          <Checkbox isSelected={saves} onChange={setSaves}>
            Save as a site
          </Checkbox>
          <Button variant="quiet" onPress={() => attempt(() => editSite({ address: spreadHost(typed), side }))}>
            Options…
          </Button>
          <Button type="submit" variant="primary">
            Connect
          </Button>
        </div>
      </form>
      <FirstRunOffers />
    </div>
  );
}
