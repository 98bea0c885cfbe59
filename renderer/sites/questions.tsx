import type { ReactNode } from 'react';
import { useQuestion } from '../shell/questions.ts';
import { ChallengeDialog, LoginDialog } from './login-dialog.tsx';
import { TrustDialog } from './trust-dialog.tsx';
import { UnlockDialog } from './unlock-dialog.tsx';

/** What the engine asks while it connects. */
export function SiteQuestions(): ReactNode {
  const login = useQuestion('login');
  const challenge = useQuestion('challenge');
  const trust = useQuestion('trust');
  return (
    <>
      {login && <LoginDialog key={login.id} {...login} />}
      {challenge && <ChallengeDialog key={challenge.id} {...challenge} />}
      {trust && <TrustDialog key={trust.id} {...trust} />}
      <UnlockDialog />
    </>
  );
}
