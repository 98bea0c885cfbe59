import { WherryError } from '../../shared/errors.ts';
import type { KindedAnswer } from '../../shared/ipc/shell.ts';
import type { Answer, Prompter, Question, QuestionKind } from '../../shared/questions.ts';
import type { IpcServer } from './ipc-server.ts';

interface OpenQuestion {
  readonly question: Question;
  readonly settle: (answer: Answer | null) => void;
}

/** Carries the engine's questions to the window and the answers back, and withdraws those that no longer matter. */
export class QuestionBroker {
  readonly #send: IpcServer['send'];
  readonly #open = new Map<number, OpenQuestion>();
  #lastId = 0;

  readonly prompter: Required<Prompter> = {
    login: (question, signal) => this.#ask<'login'>(question, signal),
    challenge: (question, signal) => this.#ask<'challenge'>(question, signal),
    trust: (question, signal) => this.#ask<'trust'>(question, signal),
    conflict: (question, signal) => this.#ask<'conflict'>(question, signal),
  };

  constructor(send: IpcServer['send']) {
    this.#send = send;
  }

  /** An answer that crossed with its question's withdrawal is dropped. */
  answer(id: number, { kind, value }: KindedAnswer): void {
    const open = this.#open.get(id);
    if (open && open.question.kind !== kind) {
      throw new WherryError('invalidArgument', { message: 'The answer does not fit the question.' });
    }
    open?.settle(value);
  }

  /** For a page that has loaded afresh. */
  repeat(): void {
    for (const [id, { question }] of this.#open) this.#send('shell.question', { id, question });
  }

  #ask<Kind extends QuestionKind>(question: Question, signal: AbortSignal): Promise<Answer<Kind> | null> {
    if (signal.aborted) return Promise.resolve(null);
    const id = ++this.#lastId;
    return new Promise((resolve) => {
      const withdraw = (): void => {
        settle(null);
        this.#send('shell.questionWithdrawn', { id });
      };
      const settle = (answer: Answer | null): void => {
        this.#open.delete(id);
        signal.removeEventListener('abort', withdraw);
        resolve(answer as Answer<Kind> | null);
      };
      signal.addEventListener('abort', withdraw);
      this.#open.set(id, { question, settle });
      this.#send('shell.question', { id, question });
    });
  }
}
