import { homedir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { hostAliases, loadSshConfig, parseSshConfig } from '../../../../engine/protocols/sftp/ssh/config-file.ts';
import { matchesPatterns } from '../../../../engine/protocols/sftp/ssh/host-pattern.ts';
import { type HostAddress, settingsFor } from '../../../../engine/protocols/sftp/ssh/host-settings.ts';
import { findKnownKeys } from '../../../../engine/protocols/sftp/ssh/known-hosts.ts';
import { WherryError } from '../../../../shared/errors.ts';
import { temporaryFolder } from '../../../support/temporary-folder.ts';
import { writeTree } from '../../../support/trees.ts';

const CONFIG = `# Work
RemoteCommand echo "unclosed
Host web db !db.old
  hostname=%h.example.org   # trailing
  IdentityFile "~/keys/my key"
Host web
  HostName ignored
  Port 2200
  ProxyJump ann@[::1]:23, ssh://gate
Host old
  ProxyCommand ssh -q -W %h:%p bob@gate
  ProxyJump ignored
Match exec "true"
  User never
Match host *.example.org !originalhost db
  User deploy
Host *
  IdentityFile C:\\keys\\%r_%p
`;
const KEY = Buffer.from('\0\0\0\x0bssh-ed25519\0\0\0\x01k');
const KEY_TEXT = `ssh-ed25519 ${KEY.toString('base64')}`;
const KNOWN = [
  `# a.example ${KEY_TEXT}`,
  `a.example,10.0.0.1\t${KEY_TEXT} comment`,
  `*.lan,!printer.lan ${KEY_TEXT}`,
  `[b.example]:2222 ${KEY_TEXT}`,
  `@cert-authority * ${KEY_TEXT}`,
  `@revoked gone.lan ${KEY_TEXT}`,
  'a.example ssh-rsa broken',
].join('\n');

const look = (address: HostAddress, text = CONFIG) => settingsFor(parseSshConfig(text, 'config'), address);

describe('the SSH configuration', () => {
  it('gives each keyword its first value, and gathers the keys', () => {
    expect(look({ host: 'web' })).toMatchObject({
      host: 'web.example.org',
      port: 2200,
      user: 'deploy',
      identityFiles: [join(homedir(), 'keys/my key'), 'C:\\keys\\deploy_2200'],
      jumps: [
        { user: 'ann', host: '::1', port: 23 },
        { host: 'gate', port: null },
      ],
    });
    expect(look({ host: 'db' })).toMatchObject({ host: 'db.example.org', port: 22, user: null, jumps: [] });
  });

  it('yields to the address', () => {
    expect(look({ host: 'web', port: 22, user: 'me' })).toMatchObject({ port: 22, user: 'me' });
  });

  it('reads a ProxyCommand that is only a jump as one', () => {
    expect(look({ host: 'old' })).toMatchObject({ jumps: [{ user: 'bob', host: 'gate' }], proxyCommand: null });
  });

  it.for([
    ['Port 70000', 'not a port'],
    ['Port', 'no value'],
    ['User "ann', 'quotation mark'],
    ['User “ann”', 'quotation mark'],
    ['ProxyJump a@', 'not a jump host'],
  ])('names the line of %s', ([line, words]) => {
    expect(() => look({ host: 'x' }, `Host x\n${line}`)).toThrow(new RegExp(`config, line 2: .*${words}`));
  });

  it('follows Include, in any encoding, and stops at a loop', async () => {
    const folder = temporaryFolder();
    writeTree(folder, {
      config: 'Include parts/*.conf missing\nUser everyone\nHost b\nInclude only-b',
      'parts/1.conf': Buffer.from('\ufeffHost a *.lan\r\n  Port 1\r\n', 'utf16le'),
      'only-b': 'Port 2',
      loop: 'Include loop',
    });
    const config = await loadSshConfig(join(folder, 'config'));
    expect(hostAliases(config)).toEqual(['a', 'b']);
    expect(['a', 'b', 'c'].map((host) => settingsFor(config, { host }))).toMatchObject(
      [1, 2, 22].map((port) => ({ port, user: 'everyone' })),
    );
    await expect(loadSshConfig(join(folder, 'loop'))).rejects.toThrow('include itself');
  });
});

it.for([
  ['a.example', [false]],
  ['10.0.0.1', [false]],
  ['nas.lan', [false]],
  ['gone.lan', [false, true]],
  ['[b.example]:2222', [false]],
  ['printer.lan', []],
  ['b.example', []],
  ['aXexample', []],
] as const)('known_hosts gives the right keys for %s', ([name, revoked]) => {
  expect(findKnownKeys(KNOWN, name)).toEqual(revoked.map((isRevoked) => ({ key: KEY, isRevoked })));
});

it('wildcards match as the regular expression for them does', () => {
  const text = (...units: string[]) => fc.string({ unit: fc.constantFrom(...units), maxLength: 7 });
  const property = fc.property(text('a', 'b', '*', '?'), text('a', 'B'), (pattern, name) => {
    const expression = new RegExp(`^${pattern.replaceAll('?', '.').replaceAll('*', '.*')}$`, 'i');
    expect(matchesPatterns([pattern], name)).toBe(expression.test(name));
  });
  fc.assert(property, { seed: 22, numRuns: 2000 });
});

it('mutated files give a result or a WherryError', () => {
  const edits = fc.array(
    fc.tuple(fc.nat(), fc.nat(6), fc.string({ unit: fc.constantFrom(...'"\'\\%*!,@:[]=|#\n 1') })),
  );
  const property = fc.property(edits, (changes) => {
    const mutate = (text: string): string =>
      changes.reduce(
        (all, [at, cut, put]) => all.slice(0, at % all.length) + put + all.slice((at % all.length) + cut),
        text,
      );
    expect(findKnownKeys(mutate(KNOWN), 'a.example').length).toBeLessThan(8);
    try {
      look({ host: 'web' }, mutate(CONFIG));
    } catch (thrown) {
      expect(thrown).toBeInstanceOf(WherryError);
    }
  });
  fc.assert(property, { seed: 22, numRuns: 1000 });
});
