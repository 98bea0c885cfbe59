import ssh2, { type BaseAgent, type IdentityCallback, type ParsedKey, type SignCallback } from 'ssh2';
import { toWherryError, WherryError } from '../../../../shared/errors.ts';
import { type KeyFile, loadKeyFile } from './key-file.ts';
import { fingerprintOf } from './known-hosts.ts';
import { FinalRefusal, type LoginContext, SshMemory } from './login-context.ts';
import { expandHome, inSshFolder } from './user-files.ts';

type Hash = ssh2.SigningRequestOptions;
type Signer = (data: Buffer, options: Hash) => Promise<Buffer>;

const USUAL_FILES = ['id_ed25519', 'id_ecdsa', 'id_rsa'];
const WINDOWS_AGENT = '\\\\.\\pipe\\openssh-ssh-agent';
const PASSPHRASE_TRIES = 3;
const AGENT_PATIENCE = 5000;

const idOf = (key: ParsedKey): string => fingerprintOf(key.getPublicSSH());

/**
 * The key files and the agent's keys, offered to ssh2 as one agent. That way the server is shown the public halves
 * first, and a passphrase is asked only for a key that it would take.
 */
export class KeyRing extends ssh2.BaseAgent<ParsedKey> {
  /** Sentences about keys that could not be used. */
  readonly problems: string[] = [];
  hasSigned = false;
  readonly #context: LoginContext;
  readonly #onDeclined: (error: WherryError) => void;
  readonly #keys = new Map<string, { readonly key: ParsedKey; readonly sign: Signer }>();

  constructor(context: LoginContext, onDeclined: (error: WherryError) => void) {
    super();
    this.#context = context;
    this.#onDeclined = onDeclined;
  }

  get size(): number {
    return this.#keys.size;
  }

  /** Named keys go first, because a server allows only a few tries. */
  async load(): Promise<void> {
    const { site, settings } = this.#context;
    const { identity } = site.options;
    const named = [...(identity === null ? [] : [expandHome(identity)]), ...settings.identityFiles];
    const inAgent = await this.#agentKeys();
    const addAgent = (): void => {
      for (const [id, entry] of inAgent) if (!this.#keys.has(id)) this.#keys.set(id, entry);
    };
    if (named.length === 0 && !settings.identitiesOnly) addAgent();
    for (const [index, path] of (named.length > 0 ? named : USUAL_FILES.map(inSshFolder)).entries()) {
      try {
        const file = await loadKeyFile(path);
        if (file) await this.#addFile(file, inAgent);
        else if (named.length > 0) {
          throw new WherryError('invalidArgument', { message: `The key file ${path} does not exist.` });
        }
      } catch (thrown) {
        const error = toWherryError(thrown);
        if (error instanceof FinalRefusal || (identity !== null && index === 0)) throw error;
        this.problems.push(error.message);
      }
    }
    if (!settings.identitiesOnly) addAgent();
  }

  override getIdentities(done: IdentityCallback<ParsedKey>): void {
    done(
      null,
      [...this.#keys.values()].map(({ key }) => key),
    );
  }

  override sign(key: ParsedKey, data: Buffer, options: Hash | SignCallback, done?: SignCallback): void {
    const onFailed = (thrown: unknown): void => {
      const error = toWherryError(thrown);
      this.problems.push(error.code === 'failed' ? `A key did not sign: ${error.detail}.` : error.message);
      if (error instanceof FinalRefusal) this.#onDeclined(error);
      else done?.(new Error(error.message));
    };
    this.#context.log('command', `Log in with the key ${idOf(key)}`);
    this.#keys
      .get(idOf(key))
      ?.sign(data, options as Hash)
      .then((signature) => {
        this.hasSigned = true;
        done?.(null, signature);
      })
      .catch(onFailed);
  }

  async #addFile(file: KeyFile, inAgent: ReadonlyMap<string, { readonly sign: Signer }>): Promise<void> {
    const key = file.publicKey ?? (await this.#unlock(file));
    const sign: Signer = async (data, { hash }) => {
      const signature: Buffer | Error = (await this.#unlock(file)).sign(data, hash);
      if (signature instanceof Error) throw signature;
      return signature;
    };
    const agents = key.isPrivateKey() ? undefined : inAgent.get(idOf(key))?.sign;
    if (!agents && file.unlock()?.isPrivateKey() === false) {
      const message = `${file.path} is a public key. Name the private one, which usually lacks the “.pub”.`;
      throw new WherryError('invalidArgument', { message });
    }
    this.#keys.set(idOf(key), { key, sign: agents ?? sign });
  }

  async #unlock(file: KeyFile): Promise<ParsedKey> {
    const { site, password, ask } = this.#context;
    const { unlockedKeys } = site.shared(SshMemory);
    const known = unlockedKeys.get(file.path);
    const isCurrent = known && (!file.publicKey || idOf(known) === idOf(file.publicKey));
    // The site's password may be the passphrase: a script has no other way to give one.
    let key = isCurrent ? known : (file.unlock() ?? file.unlock(password ?? undefined));
    for (let tries = 0; !key && tries < PASSPHRASE_TRIES; tries++) {
      const instructions = `${tries > 0 ? 'That passphrase was wrong. ' : ''}The key ${file.path} is locked.`;
      const answers = await ask({ title: 'Unlock key', instructions, prompts: [{ text: 'Passphrase', echo: false }] });
      // As in OpenSSH, an empty answer passes this key over.
      if (!answers?.[0]) break;
      key = file.unlock(answers[0]);
    }
    if (!key) {
      const message = `The key ${file.path} is locked. Give its passphrase, or load it into the agent.`;
      throw new WherryError('loginIncorrect', { message });
    }
    unlockedKeys.set(file.path, key);
    return key;
  }

  async #agentKeys(): Promise<Map<string, { key: ParsedKey; sign: Signer }>> {
    const usual = process.platform === 'win32' ? [WINDOWS_AGENT, 'pageant'] : [];
    const named = this.#context.settings.agent ?? process.env.SSH_AUTH_SOCK;
    const found = new Map<string, { key: ParsedKey; sign: Signer }>();
    for (const address of named === 'none' ? [] : named ? [named] : usual) {
      const agent = ssh2.createAgent(address) as BaseAgent<ParsedKey>;
      for (const key of await this.#list(agent)) {
        const sign: Signer = (data, options) =>
          new Promise((resolve, reject) =>
            agent.sign(key, data, options, (error, signature) => (signature ? resolve(signature) : reject(error))),
          );
        found.set(idOf(key), { key, sign });
      }
    }
    return found;
  }

  /** An agent that has gone away is no reason not to log in by other means. */
  #list(agent: BaseAgent<ParsedKey>): Promise<ParsedKey[]> {
    return new Promise((resolve) => {
      const finish: IdentityCallback<ParsedKey> = (error, keys) => {
        clearTimeout(timer);
        if (error) this.#context.log('error', `The SSH agent gave no keys: ${error.message}`);
        resolve((keys ?? []) as ParsedKey[]);
      };
      const timer = setTimeout(() => finish(new Error('It did not answer.')), AGENT_PATIENCE);
      agent.getIdentities(finish);
    });
  }
}
