import { WherryError } from '../../shared/errors.ts';
import type { ConflictChoice, ConflictPolicy, Prompter, Question } from '../../shared/questions.ts';
import { untilAborted } from '../operations/lease.ts';

export type Conflict = Omit<Question<'conflict'>, 'kind' | 'jobId'>;

/** A job's answers to conflicts: its policy, what was chosen "for all", and else one question at a time. */
export class ConflictAnswers {
  /** How many files wait for an answer. */
  waiting = 0;
  readonly #jobId: string;
  readonly #ask: Prompter['conflict'];
  readonly #policy: ConflictPolicy;
  readonly #onPolicy: (policy: ConflictChoice) => void;
  readonly #forAll = new Map<string, ConflictChoice>();
  #lastQuestion: Promise<unknown> = Promise.resolve();

  /** `onPolicy` hears what was chosen for all existing files. */
  constructor(
    jobId: string,
    policy: ConflictPolicy,
    ask: Prompter['conflict'],
    onPolicy: (to: ConflictChoice) => void,
  ) {
    this.#jobId = jobId;
    this.#policy = policy;
    this.#ask = ask;
    this.#onPolicy = onPolicy;
  }

  /** Null if somebody must be asked. No blanket "overwrite" reaches a file of another name. */
  known({ reason, choices }: Pick<Conflict, 'reason' | 'choices'>): ConflictChoice | 'fail' | null {
    const chosen = this.#forAll.get(reason);
    if (chosen && choices.includes(chosen)) return chosen;
    const policy = this.#policy;
    if (policy === 'skip' || policy === 'rename' || policy === 'fail') return policy;
    if (policy !== 'ask' && reason === 'exists') return policy;
    return this.#ask ? null : 'fail';
  }

  async ask(conflict: Conflict, signal: AbortSignal): Promise<ConflictChoice | 'fail'> {
    const question = this.#lastQuestion.then(async () => {
      signal.throwIfAborted();
      const known = this.known(conflict);
      if (known || !this.#ask) return known ?? 'fail';
      const answer = await untilAborted(
        this.#ask({ ...conflict, kind: 'conflict', jobId: this.#jobId }, signal),
        signal,
      );
      if (!answer) return 'fail';
      if (!conflict.choices.includes(answer.choice)) throw new WherryError('invalidArgument');
      if (answer.forAll) this.#forAll.set(conflict.reason, answer.choice);
      if (answer.forAll && conflict.reason === 'exists') this.#onPolicy(answer.choice);
      return answer.choice;
    });
    this.#lastQuestion = Promise.allSettled([question]);
    this.waiting++;
    try {
      return await question;
    } finally {
      this.waiting--;
    }
  }
}
