import type { ReactNode } from 'react';
import type { Protection, TrustedPeer } from '../../shared/saved-site.ts';
import { call } from '../bridge.ts';
import { formatCount } from '../format.ts';
import { attempt } from '../shell/notices.ts';
import { describeUrl } from '../sites/addresses.ts';
import { askForMasterPassword } from '../sites/protection-dialog.tsx';
import { PEER_NOUNS } from '../sites/trust-dialog.tsx';
import { useFetched, useSecrets } from '../sites/use-fetched.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { confirm } from '../ui/confirm.tsx';

const PROTECTIONS: Readonly<Record<Protection, string>> = {
  system: 'The system’s key store protects saved passwords. The command line cannot read them.',
  master: 'A master password protects saved passwords, in the window and on the command line.',
  memory: 'Passwords are kept in memory only, until you quit.',
  none: 'This system has no key store that protects passwords, so none is saved until you set a master password.',
};

function ForgettableRow(props: { name: string; detail?: string; forget: () => void }): ReactNode {
  return (
    <li className="entry-row">
      <div className="selectable">
        {props.name}
        {props.detail && <div className="entry-detail fingerprint">{props.detail}</div>}
      </div>
      <Button size="small" aria-label={`Forget ${props.name}`} onPress={props.forget}>
        Forget
      </Button>
    </li>
  );
}

export function PasswordSettings(): ReactNode {
  const [secrets, refetch] = useSecrets();
  if (!secrets) return null;
  const { protection, hasSystemStore, origins } = secrets;
  const act = (action: () => Promise<unknown>) => (): void => attempt(() => action().finally(refetch));
  const stopSaving = async (): Promise<void> => {
    const title = `Erase ${formatCount(origins.length, 'saved password')}?`;
    const message = 'Your sites stay. Wherry asks for each password when it needs it, and keeps it until you quit.';
    if (origins.length > 0 && !(await confirm({ title, message, action: 'Erase', isDestructive: true }))) return;
    await call('secrets.protect', { kind: 'memory' });
  };
  return (
    <>
      <div role="status">
        <Callout tone={protection === 'none' ? 'warning' : 'info'}>{PROTECTIONS[protection]}</Callout>
      </div>
      <div className="button-row">
        <Button onPress={act(() => askForMasterPassword(protection === 'master' ? 'change' : 'set'))}>
          {protection === 'master' ? 'Change the' : 'Set a'} master password…
        </Button>
        {hasSystemStore && protection !== 'system' && (
          <Button onPress={act(() => call('secrets.protect', { kind: 'system' }))}>Use the system’s key store</Button>
        )}
        {protection !== 'memory' && <Button onPress={act(stopSaving)}>Keep in memory only</Button>}
      </div>
      <h3>Saved passwords</h3>
      {origins.length === 0 && <p className="muted">None.</p>}
      <ul className="entry-list">
        {origins.map((origin) => (
          <ForgettableRow key={origin} name={describeUrl(origin)} forget={act(() => call('secrets.forget', origin))} />
        ))}
      </ul>
    </>
  );
}

const listTrusted = (): Promise<TrustedPeer[]> => call('trust.list');

export function TrustSettings(): ReactNode {
  const [peers, refetch] = useFetched(listTrusted);
  return (
    <>
      <p className="muted">
        The certificates and host keys that you chose to trust always.{' '}
        {peers?.length === 0 ? 'There are none.' : 'Wherry asks again about one that you forget.'}
      </p>
      <ul className="entry-list">
        {peers?.map((peer) => {
          const name = `${peer.host}, port ${peer.port}: ${PEER_NOUNS[peer.kind]}`;
          const forget = (): void => attempt(() => call('trust.remove', peer).then(refetch));
          return <ForgettableRow key={name} name={name} detail={peer.fingerprint} forget={forget} />;
        })}
      </ul>
    </>
  );
}
