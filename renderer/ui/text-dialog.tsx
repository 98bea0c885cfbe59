import { type ReactNode, useEffect, useRef, useState } from 'react';
import { describeError, toWherryError } from '../../shared/errors.ts';
import { showError } from '../shell/notices.ts';
import { Dialog, openDialog } from './dialog.tsx';
import { Field } from './field.tsx';
import { FormButtons } from './form-buttons.tsx';

export interface TextQuestion {
  readonly title: string;
  readonly label: string;
  readonly description?: string;
  readonly text: string;
  /** How much of `text` is selected at first. By default all of it. */
  readonly selectedLength?: number;
  /** The verb on the button. */
  readonly action: string;
  /** A failure is shown below the field, and the dialog stays. */
  readonly submit: (text: string) => void | Promise<void>;
}

function TextDialog({
  question,
  onClose,
}: {
  readonly question: TextQuestion;
  readonly onClose: () => void;
}): ReactNode {
  const [text, setText] = useState(question.text);
  const [error, setError] = useState<string | null>(null);
  const [isBusy, setBusy] = useState(false);
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => input.current?.setSelectionRange(0, question.selectedLength ?? question.text.length), [question]);

  const submit = async (): Promise<void> => {
    if (isBusy) return;
    setBusy(true);
    try {
      await question.submit(text);
      onClose();
    } catch (thrown) {
      // The user may have closed the dialog meanwhile.
      if (!input.current) showError(thrown);
      setError(describeError(toWherryError(thrown)));
      setBusy(false);
      input.current?.focus();
    }
  };
  return (
    <Dialog
      title={question.title}
      onClose={onClose}
      onSubmit={submit}
      footer={<FormButtons action={question.action} isDisabled={text === '' || isBusy} onCancel={onClose} />}
    >
      <Field
        autoFocus
        inputRef={input}
        label={question.label}
        description={question.description}
        error={error}
        value={text}
        onChange={(changed) => {
          setText(changed);
          setError(null);
        }}
      />
    </Dialog>
  );
}

export async function askForText(question: TextQuestion): Promise<void> {
  await openDialog((close) => <TextDialog question={question} onClose={() => close()} />);
}
