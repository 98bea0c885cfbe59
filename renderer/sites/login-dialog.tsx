import { type ReactNode, useState } from 'react';
import { describeError } from '../../shared/errors.ts';
import { Url } from '../../shared/url.ts';
import type { OpenQuestion } from '../shell/questions.ts';
import { useSiteStatuses } from '../shell/site-status.ts';
import { Callout, FormError } from '../ui/callout.tsx';
import { Checkbox } from '../ui/checkbox.tsx';
import { Dialog } from '../ui/dialog.tsx';
import { Field } from '../ui/field.tsx';
import { FormButtons } from '../ui/form-buttons.tsx';
import { describeUrl, isPlainText } from './addresses.ts';
import { siteAt } from './store.ts';
import { useSecrets } from './use-fetched.ts';

/** A refused password brings a new dialog, which must not lose the tick. */
let lastAnswer: { readonly origin: string; readonly remember: boolean } | null = null;

export function LoginDialog({ question, answer }: OpenQuestion<'login'>): ReactNode {
  const url = new Url(question.url);
  const site = siteAt(question.url);
  const isEncrypted = useSiteStatuses((statuses) => statuses[url.origin]?.encrypted);
  const [secrets] = useSecrets();
  const [user, setUser] = useState(question.user);
  const [password, setPassword] = useState('');
  const isRetry = question.refusal !== null && lastAnswer?.origin === url.origin;
  const [remember, setRemember] = useState((isRetry ? lastAnswer?.remember : site?.hasPassword) ?? false);
  const logIn = (): void => {
    lastAnswer = { origin: url.origin, remember };
    answer({ user, password, remember });
  };
  const cancel = (): void => answer(null);
  return (
    <Dialog
      title={`Log in to ${site?.name ?? url.host}`}
      onClose={cancel}
      onSubmit={logIn}
      footer={<FormButtons action="Log in" onCancel={cancel} />}
    >
      <p className="muted selectable">{describeUrl(url)}</p>
      <FormError error={question.refusal && describeError({ ...question.refusal, url: question.url })} />
      <Field label="User name" spellCheck="false" autoFocus={question.user === ''} value={user} onChange={setUser} />
      <Field
        label="Password"
        type="password"
        autoFocus={question.user !== ''}
        value={password}
        onChange={setPassword}
      />
      {secrets?.protection !== 'memory' && (
        <Checkbox isSelected={remember} onChange={setRemember}>
          Remember this password
        </Checkbox>
      )}
      {isPlainText(url.protocol) && !isEncrypted && (
        <Callout tone="warning">
          This connection is not encrypted, so others on the network may see the password.
        </Callout>
      )}
    </Dialog>
  );
}

/** A key's passphrase, or a server's own questions. */
export function ChallengeDialog({ question, answer }: OpenQuestion<'challenge'>): ReactNode {
  const { url, title, instructions, prompts } = question;
  const [responses, setResponses] = useState(prompts.map(() => ''));
  const cancel = (): void => answer(null);
  const fields = prompts.map((prompt, index) => ({ ...prompt, index }));
  return (
    <Dialog
      title={title || `Log in to ${new Url(url).host}`}
      onClose={cancel}
      onSubmit={() => answer({ responses })}
      footer={<FormButtons action="Continue" onCancel={cancel} />}
    >
      {/* A server writes the title too, so only this line tells its questions from Wherry's own. */}
      <p className="muted selectable">For {describeUrl(url)}</p>
      {instructions !== '' && <p className="instructions selectable">{instructions}</p>}
      {fields.map(({ text, echo, index }) => (
        <Field
          key={index}
          label={text.trim().replace(/:$/, '') || 'Answer'}
          type={echo ? 'text' : 'password'}
          autoFocus={index === 0}
          value={responses[index]}
          onChange={(response) => setResponses(responses.with(index, response))}
        />
      ))}
    </Dialog>
  );
}
