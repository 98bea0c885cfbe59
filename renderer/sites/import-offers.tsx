import { type ReactNode, useState } from 'react';
import type { ImportOffer } from '../../shared/saved-site.ts';
import { attempt } from '../shell/notices.ts';
import { Button } from '../ui/button.tsx';
import { importFile, OfferList, openImportDialog, useOffers } from './import-dialog.tsx';
import { useSites } from './store.ts';

function Offers(): ReactNode {
  const [offers, refetch] = useOffers();
  const hasSites = useSites(({ sites }) => sites.length > 0);
  if (!offers || (hasSites && offers.length === 0)) return null;
  const take = ({ path }: ImportOffer): void => attempt(() => importFile(path).finally(refetch));
  return (
    <div className="first-run">
      <h3>{offers.length > 0 ? 'Bring your sites along' : 'Coming from another program?'}</h3>
      {offers.length > 0 ? (
        <OfferList offers={offers} onImport={take} />
      ) : (
        <div className="entry-row">
          <p className="muted">Wherry reads the sites of FileZilla, WinSCP, Cyberduck and OpenSSH.</p>
          <Button onPress={() => attempt(openImportDialog)}>Import sites…</Button>
        </div>
      )}
    </div>
  );
}

/** For a user who has saved no site when the form appears. They stay while the offers are taken one by one. */
export function FirstRunOffers(): ReactNode {
  const [isFirstRun] = useState(() => useSites.getState().sites.length === 0);
  return isFirstRun && <Offers />;
}
