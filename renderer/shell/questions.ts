import { create } from 'zustand';
import type { KindedAnswer } from '../../shared/ipc/shell.ts';
import type { Answer, Question, QuestionKind } from '../../shared/questions.ts';
import { call, listen } from '../bridge.ts';
import { showError } from './notices.ts';

export interface OpenQuestion<Kind extends QuestionKind> {
  /** Use it as the dialog's `key`, so that the next question starts afresh. */
  readonly id: number;
  readonly question: Question<Kind>;
  /** Null declines. */
  readonly answer: (answer: Answer<Kind> | null) => void;
}

const useQuestions = create<{ open: readonly { id: number; question: Question }[] }>(() => ({ open: [] }));

function forget(id: number): void {
  useQuestions.setState(({ open }) => ({ open: open.filter((asked) => asked.id !== id) }));
}

export function followQuestions(): void {
  listen('shell.question', (asked) => {
    useQuestions.setState(({ open }) => ({ open: open.some(({ id }) => id === asked.id) ? open : [...open, asked] }));
  });
  listen('shell.questionWithdrawn', ({ id }) => forget(id));
}

/** The engine's oldest open question, if it is of this kind. So one is asked at a time. */
export function useQuestion<Kind extends QuestionKind>(kind: Kind): OpenQuestion<Kind> | null {
  const first = useQuestions(({ open }) => open[0]);
  if (first?.question.kind !== kind) return null;
  const { id, question } = first;
  const answer = (value: Answer<Kind> | null): void => {
    forget(id);
    call('shell.answer', { id, answer: { kind, value } as KindedAnswer }).catch(showError);
  };
  return { id, question: question as unknown as Question<Kind>, answer };
}
