import type { ParsedKey } from 'ssh2';
import { WherryError } from '../../../../shared/errors.ts';
import type { Question } from '../../../../shared/questions.ts';
import type { LogEntry } from '../../../../shared/snapshots.ts';
import type { Site } from '../../site.ts';
import type { HostSettings } from './host-settings.ts';

/** What a site's connections share, so that a person is asked each thing once. */
export class SshMemory {
  /** By path. */
  readonly unlockedKeys = new Map<string, ParsedKey>();
  /** By user, host and port. */
  readonly jumpPasswords = new Map<string, string>();
  /** A login took an answer that cannot be given twice, such as a one-time code. */
  needsPerson = false;
  openConnections = 0;
}

/** A refused login that no other password would mend, so nobody should be asked for one. */
export class FinalRefusal extends WherryError {}

export type Challenge = Omit<Question<'challenge'>, 'kind' | 'url'>;

/** One login, to the server or to a jump host. */
export interface LoginContext {
  readonly site: Site;
  readonly settings: HostSettings;
  readonly user: string;
  readonly password: string | null;
  readonly isJump: boolean;
  log(kind: LogEntry['kind'], text: string): void;
  /** Null where there is nobody to ask. Throws where the person declines. The time-out rests meanwhile. */
  ask(challenge: Challenge): Promise<string[] | null>;
}
