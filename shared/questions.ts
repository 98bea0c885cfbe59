import type { ErrorData } from './errors.ts';
import type { UrlInfo } from './url-info.ts';

/** A server's TLS certificate or SSH host key. */
export interface PeerIdentity {
  readonly kind: 'certificate' | 'hostKey';
  readonly host: string;
  readonly port: number;
  /** SHA-256: hex with colons for a certificate, OpenSSH's `SHA256:…` for a host key. */
  readonly fingerprint: string;
  /** A certificate's subject, or a host key's algorithm. */
  readonly subject: string;
  readonly issuer: string | null;
  readonly validFrom: number | null;
  readonly validTo: number | null;
  /** Why it is not trusted already, as a sentence. */
  readonly problem: string;
}

export type ConflictChoice = 'overwrite' | 'skip' | 'rename' | 'newer';
export type ConflictPolicy = ConflictChoice | 'ask' | 'fail';

/** Everything that the engine may ask a person, with the answer that it takes. URLs hold no password. */
export interface Questions {
  login: {
    /** `refusal` is the server's answer to the last password, and null when none was tried. */
    question: { url: string; user: string; refusal: ErrorData | null };
    answer: { user: string; password: string; remember?: boolean };
  };
  /** A key's passphrase, or a server's keyboard-interactive challenge. */
  challenge: {
    question: { url: string; title: string; instructions: string; prompts: { text: string; echo: boolean }[] };
    answer: { responses: string[] };
  };
  trust: {
    /** `previousFingerprint` is set when the site was trusted with another one. */
    question: { url: string; peer: PeerIdentity; previousFingerprint: string | null };
    answer: { trust: 'once' | 'always' };
  };
  conflict: {
    /**
     * `exists`: the target has this name. `folded`: it has a name that it takes for the same one. `badName`: it cannot
     * hold this name. `choices` are the ones that apply, and `newName` is what `rename` would use.
     */
    question: {
      jobId: string;
      reason: 'exists' | 'folded' | 'badName';
      explanation: string;
      sourceUrl: string;
      targetUrl: string;
      source: UrlInfo;
      target: UrlInfo | null;
      choices: ConflictChoice[];
      newName: string;
    };
    answer: { choice: ConflictChoice; forAll: boolean };
  };
}

export type QuestionKind = keyof Questions;
export type Question<Kind extends QuestionKind = QuestionKind> = {
  [K in Kind]: { kind: K } & Questions[K]['question'];
}[Kind];
export type Answer<Kind extends QuestionKind = QuestionKind> = Questions[Kind]['answer'];

/** Asks a person. Null means that they declined. `signal` fires when the question no longer matters. */
export type Prompter = {
  readonly [Kind in QuestionKind]?: (question: Question<Kind>, signal: AbortSignal) => Promise<Answer<Kind> | null>;
};
