import { type ReactNode, useState } from 'react';
import { formatDate } from '../format.ts';
import type { OpenQuestion } from '../shell/questions.ts';
import { Button } from '../ui/button.tsx';
import { Callout } from '../ui/callout.tsx';
import { Checkbox } from '../ui/checkbox.tsx';
import { Dialog } from '../ui/dialog.tsx';

export const PEER_NOUNS = { certificate: 'certificate', hostKey: 'host key' } as const;

function Fact({ name, value, isCode }: { name: string; value: string | null; isCode?: boolean }): ReactNode {
  return (
    value && (
      <>
        <dt>{name}</dt>
        <dd className={isCode ? 'selectable fingerprint' : 'selectable'}>{value}</dd>
      </>
    )
  );
}

export function TrustDialog({ question: { peer, previousFingerprint }, answer }: OpenQuestion<'trust'>): ReactNode {
  const noun = PEER_NOUNS[peer.kind];
  const hasChanged = previousFingerprint !== null;
  const [isChecked, setChecked] = useState(false);
  const isDisabled = hasChanged && !isChecked;
  const cancel = (): void => answer(null);
  const date = (time: number | null): string | null => (time === null ? null : formatDate(time));
  return (
    <Dialog
      role="alertdialog"
      size="medium"
      title={hasChanged ? `The ${noun} of ${peer.host} has changed` : `Trust the ${noun} of ${peer.host}?`}
      onClose={cancel}
      footer={
        <>
          <Button autoFocus onPress={cancel}>
            Cancel
          </Button>
          <Button isDisabled={isDisabled} onPress={() => answer({ trust: 'once' })}>
            Trust once
          </Button>
          <Button
            isDisabled={isDisabled}
            variant={hasChanged ? 'danger' : 'primary'}
            onPress={() => answer({ trust: 'always' })}
          >
            Always trust
          </Button>
        </>
      }
    >
      {hasChanged ? (
        <Callout tone="danger">
          <strong>Somebody may be intercepting this connection</strong> to read your password and files. It is also
          possible that the server’s owner replaced the {noun}. Do not go on until they have confirmed the new
          fingerprint.
        </Callout>
      ) : (
        <p>{peer.problem} Compare the fingerprint with one that you have from the server’s owner.</p>
      )}
      <dl className="facts peer-facts">
        <Fact name="Server" value={`${peer.host}, port ${peer.port}`} />
        <Fact name={peer.kind === 'certificate' ? 'Subject' : 'Key type'} value={peer.subject} />
        <Fact name="Issuer" value={peer.issuer} />
        <Fact name="Valid from" value={date(peer.validFrom)} />
        <Fact name="Valid until" value={date(peer.validTo)} />
        <Fact name={hasChanged ? 'New fingerprint' : 'Fingerprint'} value={peer.fingerprint} isCode />
        <Fact name="Trusted before" value={previousFingerprint} isCode />
      </dl>
      {hasChanged && (
        <Checkbox isSelected={isChecked} onChange={setChecked}>
          The server’s owner has confirmed the new fingerprint
        </Checkbox>
      )}
    </Dialog>
  );
}
