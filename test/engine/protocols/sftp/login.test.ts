import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, beforeEach, expect, it, onTestFinished, vi } from 'vitest';
import type { Question } from '../../../../shared/questions.ts';
import { Url } from '../../../../shared/url.ts';
import { describeWith, freePort, type OpenSshServer, openSsh, temporaryFolder } from '../../../servers/index.ts';
import { makeKey, type OpenSshOptions, startOpenSsh } from '../../../servers/openssh.ts';
import { startSocksProxy } from '../../../servers/proxies.ts';
import { openSession, tryListing } from './sessions.ts';

describeWith(openSsh, 'OpenSSH', () => {
  let server: OpenSshServer;
  let keysOnly: OpenSshServer;
  let ssh: string;
  const write = (name: string, text: string | Buffer): string => {
    writeFileSync(join(ssh, name), text);
    return join(ssh, name);
  };
  const trust = (...servers: OpenSshServer[]): string =>
    write('known_hosts', servers.map(({ knownHostsFile }) => readFileSync(knownHostsFile)).join(''));
  const start = async (options: OpenSshOptions): Promise<OpenSshServer> => {
    const started = await startOpenSsh(options);
    onTestFinished(started.stop);
    trust(started);
    return started;
  };
  const answering = (...answers: string[]) =>
    vi.fn(async (_question: Question<'challenge'>) => ({ responses: [answers.shift() ?? ''] }));
  const failure = (code: string, words: string) => ({ code, message: expect.stringContaining(words) });
  const useAgent = async (key: string): Promise<void> => {
    const socket = join(temporaryFolder('agent'), 's');
    const agent = spawn('ssh-agent', ['-D', '-a', socket]);
    onTestFinished(() => void agent.kill());
    await once(agent.stdout, 'data');
    vi.stubEnv('SSH_AUTH_SOCK', socket);
    execFileSync('ssh-add', ['-q', key], { env: { PATH: process.env.PATH, SSH_AUTH_SOCK: socket } });
  };

  beforeAll(async () => {
    server = await startOpenSsh();
    keysOnly = await startOpenSsh({ auth: 'key' });
  });
  afterAll(async () => {
    vi.unstubAllEnvs();
    await Promise.all([server?.stop(), keysOnly?.stop()]);
  });
  beforeEach(() => {
    const home = temporaryFolder('home');
    vi.stubEnv('HOME', home);
    vi.stubEnv('SSH_AUTH_SOCK', undefined);
    ssh = join(home, '.ssh');
    mkdirSync(ssh);
    trust(server, keysOnly);
  });

  it('asks for a password until it is right, and never logs it', async () => {
    const typed = ['wrong', server.password];
    const login = vi.fn(async (_: Question<'login'>) => ({ user: server.user, password: typed.shift() ?? '' }));
    const log: string[] = [];
    const session = openSession({}, { prompter: { login }, onLog: ({ text }) => log.push(text) });
    write('config', `User ${server.user}`);
    expect(await tryListing(session, `sftp://127.0.0.1:${server.port}`)).toBe('done');
    expect(login.mock.calls[0]?.[0].user).toBe(server.user);
    expect(login.mock.calls.map(([{ refusal }]) => refusal?.code)).toEqual([undefined, 'loginIncorrect']);
    expect(log.join()).toContain('****');
    expect(log.join()).not.toContain(server.password);
  });

  it.for([
    ['Ed25519', ['-t', 'ed25519']],
    ['ECDSA', ['-t', 'ecdsa', '-b', '384']],
    ['RSA', ['-t', 'rsa', '-b', '1024']],
    ['RSA in PEM', ['-t', 'rsa', '-b', '1024', '-m', 'PEM']],
    ['ECDSA in PKCS #8', ['-t', 'ecdsa', '-m', 'PKCS8']],
  ] as const)('logs in with a key of %s, plain or locked', async ([, kind]) => {
    for (const passphrase of ['', 'pass phrasé']) {
      const identity = join(ssh, `key${passphrase.length}`);
      appendFileSync(keysOnly.authorizedKeysFile, `${makeKey(identity, passphrase, [...kind])}\n`);
      const challenge = answering('wrong', passphrase);
      expect(await tryListing(openSession({ identity }, { prompter: { challenge } }), keysOnly.url)).toBe('done');
      expect(challenge).toHaveBeenCalledTimes(passphrase ? 2 : 0);
    }
  });

  it('reads a key that Windows saved, indented and among other words', async () => {
    const text = `\ufeffYour key:\n\n${readFileSync(keysOnly.identityFile)}\nRegards`.replaceAll('\n', ' \r\n  ');
    const identity = write('mailed', Buffer.from(text, 'utf16le'));
    expect(await tryListing(openSession({ identity }), keysOnly.url)).toBe('done');
  });

  it('finds the usual keys, and asks a passphrase once, only for a key that the server takes', async () => {
    makeKey(join(ssh, 'id_ed25519'), 'not authorised');
    copyFileSync(keysOnly.lockedIdentityFile, join(ssh, 'id_rsa'));
    const challenge = answering(keysOnly.passphrase);
    const session = openSession({}, { prompter: { challenge } });
    expect(await tryListing(session, keysOnly.url)).toBe('done');
    await session.close();
    expect(await tryListing(session, keysOnly.url)).toBe('done');
    expect(challenge.mock.calls).toMatchObject([[{ instructions: expect.stringContaining('id_rsa') }, {}]]);
  });

  it('goes on to the password after an empty passphrase', async () => {
    const challenge = answering('');
    const session = openSession({ identity: server.lockedIdentityFile }, { prompter: { challenge } });
    expect(await tryListing(session, server.url)).toBe('done');
    expect(challenge).toHaveBeenCalledOnce();
  });

  it('takes the password as the passphrase, and otherwise says that the key is locked', async () => {
    const session = openSession({ identity: keysOnly.lockedIdentityFile });
    expect(await tryListing(session, keysOnly.url)).toMatchObject(failure('loginIncorrect', 'is locked'));
    const url = Object.assign(new Url(keysOnly.url), { password: keysOnly.passphrase });
    expect(await tryListing(session, url)).toBe('done');
  });

  it('names what is wrong with a key file', async () => {
    const problems = [
      [join(ssh, 'missing'), 'does not exist'],
      [write('text', 'no key'), 'not a private key'],
      [`${keysOnly.identityFile}.pub`, 'is a public key'],
    ];
    for (const [identity, words = ''] of problems) {
      expect(await tryListing(openSession({ identity }), keysOnly.url)).toMatchObject(
        failure('invalidArgument', words),
      );
    }
  });

  it('does not ask for a password where the server takes none', async () => {
    const login = vi.fn(async () => null);
    const result = await tryListing(openSession({}, { prompter: { login } }), keysOnly.url);
    expect(result).toMatchObject(failure('loginIncorrect', 'asks for a key'));
    expect(login).not.toHaveBeenCalled();
  });

  it.for(['ed25519', 'ecdsa', 'rsa'])('logs in with the agent’s %s key, unless told not to use it', async (type) => {
    const key = join(ssh, 'elsewhere');
    appendFileSync(
      keysOnly.authorizedKeysFile,
      `${makeKey(key, '', ['-t', type, ...(type === 'rsa' ? ['-b1024'] : [])])}\n`,
    );
    await useAgent(key);
    expect(await tryListing(openSession({}), keysOnly.url)).toBe('done');
    write('config', 'IdentityAgent none');
    expect(await tryListing(openSession({}), keysOnly.url)).toMatchObject({ code: 'loginIncorrect' });
    write('config', 'IdentitiesOnly yes\nIdentityAgent $SSH_AUTH_SOCK');
    expect(await tryListing(openSession({}), keysOnly.url)).toMatchObject({ code: 'loginIncorrect' });
    expect(await tryListing(openSession({ identity: `${key}.pub` }), keysOnly.url)).toBe('done');
  });

  it('gets by without an agent that has gone', async () => {
    vi.stubEnv('SSH_AUTH_SOCK', join(ssh, 'gone'));
    expect(await tryListing(openSession({ identity: keysOnly.identityFile }), keysOnly.url)).toBe('done');
  });

  it.for(['publickey,password', 'password,publickey'])('gives both when asked for %s', async (methods) => {
    const strict = await start({ config: [`AuthenticationMethods ${methods}`] });
    expect(await tryListing(openSession({ identity: strict.identityFile }), strict.url)).toBe('done');
    expect(await tryListing(openSession({}), strict.url)).toMatchObject(failure('loginIncorrect', 'asks for a key'));
  });

  it('knows a host by a hashed entry, and by whichever of its keys is listed', async () => {
    const second = makeKey(join(ssh, 'host'), '', ['-t', 'ecdsa']);
    const both = await start({ config: [`HostKey ${join(ssh, 'host')}`] });
    const file = write('known_hosts', `[127.0.0.1]:${both.port} ${second}\n`);
    execFileSync('ssh-keygen', ['-q', '-H', '-f', file], { stdio: 'ignore' });
    expect(readFileSync(file, 'utf8')).toMatch(/^\|1\|/);
    expect(await tryListing(openSession({}), both.url)).toBe('done');
  });

  it('looks a host up under its HostKeyAlias, in its UserKnownHostsFile', async () => {
    write('known_hosts', '');
    write('web hosts', `shared-name ${server.hostKey}`);
    write('config', 'HostKeyAlias shared-name\nUserKnownHostsFile missing "%d/.ssh/web hosts"');
    expect(await tryListing(openSession({}), server.url)).toBe('done');
  });

  it('asks about a new key, warns of a changed one and refuses a revoked one, before any password is sent', async () => {
    const fresh = await start({});
    const printOf = ({ knownHostsFile }: OpenSshServer) =>
      String(execFileSync('ssh-keygen', ['-lf', knownHostsFile])).split(' ')[1];
    const ask = vi.fn(async (_: Question<'trust'>) => null);
    const attempt = (known: string): Promise<unknown> =>
      tryListing(openSession({ knownHosts: write('other', known) }, { prompter: { trust: ask } }), fresh.url);
    const name = `[127.0.0.1]:${fresh.port}`;
    expect(await attempt('')).toMatchObject(failure('untrustedPeer', 'not trusted'));
    expect(await attempt(`${name} ${server.hostKey}`)).toMatchObject(failure('untrustedPeer', 'has changed'));
    const revoked = `${name} ${fresh.hostKey}\n@revoked * ${fresh.hostKey}`;
    expect(await attempt(revoked)).toMatchObject(failure('untrustedPeer', 'revoked'));
    const peer = { kind: 'hostKey', subject: 'ssh-ed25519', fingerprint: printOf(fresh), port: fresh.port };
    expect(ask.mock.calls.map(([question]) => question)).toMatchObject([
      { peer, previousFingerprint: null },
      { peer, previousFingerprint: printOf(server) },
    ]);
    expect(fresh.log()).not.toContain('password');
  });

  it('follows an alias through a proxy and two jump hosts, each with its own login', async () => {
    const proxy = await startSocksProxy();
    onTestFinished(proxy.stop);
    write(
      'config',
      `Host Target\n Port ${keysOnly.port}\n ProxyJump gate,inner\nHost gate\n Port ${server.port}\n` +
        `Host inner\n Port ${keysOnly.port}\nHost *\n HostName 127.0.0.1\n User wherry\n IdentityFile ${keysOnly.identityFile}`,
    );
    const challenge = answering(server.password);
    const session = openSession({ proxy: proxy.url }, { prompter: { challenge } });
    await session.run('put', new Url('sftp://target/~/jumped'), { source: Buffer.alloc(5_000_000, 1) });
    await session.close();
    const read = await session.run('get', new Url('sftp://target').child('jumped'), {});
    expect(read.equals(readFileSync(join(keysOnly.root, 'jumped')))).toBe(true);
    expect(read.length).toBe(5_000_000);
    expect(challenge.mock.calls).toMatchObject([[{ title: 'Jump host' }, {}]]);
    expect(proxy.requests.map(({ port }) => port)).toEqual([server.port, server.port]);
  });

  it('says where a route fails', async () => {
    const via = (line: string): Promise<unknown> => {
      write('config', `Host far\n ${line}\nHost *\n HostName 127.0.0.1\n IdentityFile ${keysOnly.identityFile}`);
      return tryListing(openSession({}), `sftp://far:${closed}/`);
    };
    const closed = await freePort();
    expect(await via(`ProxyJump wherry@gate:${keysOnly.port}`)).toMatchObject(failure('proxyFailed', `:${closed}`));
    expect(await via(`ProxyJump nobody@gate:${keysOnly.port}`)).toMatchObject(failure('loginIncorrect', 'jump host'));
    expect(await via('ProxyJump far')).toMatchObject(failure('limitExceeded', 'loop'));
    expect(await via('ProxyCommand nc %h %p')).toMatchObject(failure('unsupported', 'ProxyCommand'));
  });
});
