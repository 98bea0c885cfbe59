import type { Prompter } from '../../shared/questions.ts';

/** Asks as for a key's passphrase, which the window and the terminal both know how to do. */
export async function askMasterPassword(prompter: Prompter | undefined, wasWrong: boolean): Promise<string | null> {
  const answer = await prompter?.challenge?.(
    {
      kind: 'challenge',
      url: '',
      title: 'Unlock saved passwords',
      instructions: wasWrong ? 'That is not the master password. Try again.' : 'Wherry’s master password unlocks them.',
      prompts: [{ text: 'Master password:', echo: false }],
    },
    new AbortController().signal,
  );
  return answer?.responses[0] ?? null;
}
