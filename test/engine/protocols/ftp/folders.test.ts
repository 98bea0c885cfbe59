import { describe, expect, it } from 'vitest';
import type { Handler } from '../../../servers/scripted-ftp.ts';
import { codeOf, scripted } from './client.ts';

const files = { '/a': 'contents', '/.hidden': '' };
const line = (name: string) => `-rw-r--r-- 1 ftp ftp 8 Jan 02  2020 ${name}\r\n`;
const listing = (text: string): Handler => {
  return (session) => session.send(text);
};

describe('listing a folder', () => {
  it('shows dotfiles where that takes -a', async () => {
    expect(await (await scripted({ files })).names()).toEqual(['.hidden', 'a']);
  });

  it.each<[string, Handler]>([
    ['refuses it', (session) => session.reply('550 -a: No such file or directory')],
    ['lists nothing for it', listing('')],
  ])('does without -a, from then on, where the server %s', async (_, fault) => {
    const client = await scripted({
      files,
      on: { LIST: (session, argument, usual) => (argument ? fault(session, argument, usual) : usual()) },
    });
    for (const _ of [1, 2]) expect(await client.names()).toEqual(['a']);
    expect(client.server.commands.filter((one) => one.startsWith('LIST'))).toEqual(['LIST -a', 'LIST', 'LIST']);
  });

  it('prefers MLSD, and uses LIST where MLSD is offered but missing', async () => {
    const features = ['MLST type*;size*;'];
    const MLSD = listing('type=cdir; /\r\ntype=file;size=1; from facts\r\n');
    expect(await (await scripted({ files, features, on: { MLSD } })).names()).toEqual(['from facts']);
    expect(await (await scripted({ files, features })).names()).toEqual(['.hidden', 'a']);
  });

  it.each([
    ['550 No files found', 'succeeded'],
    ['450 No files found', 'succeeded'],
    ['550 Permission denied', 'permissionDenied'],
    ['550 Failed', 'permissionDenied'],
    ['451 Try later', 'serverBusy'],
  ])('takes %j for what it is', async (LIST, outcome) => {
    expect(await codeOf((await scripted({ on: { LIST } })).list())).toBe(outcome);
  });

  it('does not show a refusal inside the listing as an empty folder', async () => {
    const client = await scripted({ on: { LIST: listing('total 0\r\nftpd: .: Permission denied\r\n') } });
    expect(await codeOf(client.list())).toBe('permissionDenied');
  });

  it('asks again when the listing ends in mid-line, once where that is the server’s habit', async () => {
    const whole = line('first') + line('second');
    const answers = [whole.slice(0, -5), whole];
    const cut = await scripted({ on: { LIST: (session) => session.send(answers.shift()) } });
    expect(await cut.names()).toEqual(['first', 'second']);
    const habitual = await scripted({ on: { LIST: listing(whole.trimEnd()) } });
    for (const _ of [1, 2]) expect(await habitual.names()).toEqual(['first', 'second']);
    expect(habitual.server.commands.filter((one) => one.startsWith('LIST'))).toHaveLength(3);
  });

  it('takes any 1xx and 2xx around it', async () => {
    const client = await scripted({ on: { LIST: (session) => session.send(line('a'), '125 Open', '250 Fine') } });
    expect(await client.names()).toEqual(['a']);
  });

  it('reports lines of an unknown format, and finds the entries by name', async () => {
    const client = await scripted({ files, folders: ['/d'], on: { LIST: listing('<< a | 8 >>\r\n<< d >>\r\n') } });
    const list = client.list();
    expect(await list).toMatchObject([
      { name: 'd', type: 'directory' },
      { name: 'a', type: 'file', size: 8 },
    ]);
    expect(list.problems.map(({ text }) => text)).toEqual(['<< a | 8 >>', '<< d >>']);
  });

  it('skips and reports names that lead out of the folder', async () => {
    const names = ['../outside.txt', '..\\outside.txt', '/etc/passwd'];
    const list = (await scripted({ on: { LIST: listing([...names, 'a'].map(line).join('')) } })).list();
    expect(await list).toMatchObject([{ name: 'a' }]);
    expect(list.problems.map(({ text }) => text)).toEqual(names);
  });

  it('reports a listing that the server cut short', async () => {
    const LIST: Handler = (session) => session.send(line('a'), '150 Go', '226 Output truncated to 1 matches');
    const list = (await scripted({ on: { LIST } })).list();
    await list;
    expect(list.problems).toMatchObject([{ reason: 'The server cut the listing short.' }]);
  });

  it('fails at a line without end', async () => {
    expect(await codeOf((await scripted({ on: { LIST: listing('x'.repeat(1e6)) } })).list())).toBe('limitExceeded');
  });

  it('never puts a path that looks like a pattern in an argument', async () => {
    const expanding: Handler = (session, argument, usual) => (argument.includes('[') ? session.send('') : usual());
    const client = await scripted({ files: { '/[ old ]/a': 'contents' }, on: { LIST: expanding, RETR: expanding } });
    expect(await client.names('[ old ]')).toEqual(['a']);
    expect(String(await client.get('[ old ]/a'))).toBe('contents');
  });

  it('enters folders one by one where paths are not written with slashes', async () => {
    const on = { PWD: '257 "DISK:[ME]"', CWD: '250 Fine', RETR: listing('text') };
    const client = await scripted({ on });
    await client.get('~/SUB/A.TXT;1');
    const sent = client.server.commands.filter((command) => /^(CWD|RETR)/.test(command));
    expect(sent).toEqual(['CWD DISK:[ME]', 'CWD SUB', 'RETR A.TXT;1']);
  });
});

describe('names and times', () => {
  it.each([
    ['caf\xe9.txt', 'latin1', 'café.txt'],
    ['\xd6\xd0\xce\xc4', 'gbk', '中文'],
  ])('open with no setting, and read right with the charset (%#)', async (bytes, charset, name) => {
    const script = { files: { [`/${bytes}`]: 'contents' } };
    const plain = await scripted(script);
    expect(String(await plain.get((await plain.names()).join()))).toBe('contents');
    const told = await scripted(script, { charset });
    expect(await told.names()).toEqual([name]);
    expect(String(await told.get(name))).toBe('contents');
    expect(await codeOf(told.put('😀', ''))).toBe('invalidName');
  });

  it('are read in the site’s zone in a listing, and in UTC from MDTM', async () => {
    const guessed = { modified: Date.UTC(2020, 0, 2), timeZoneIsGuess: true, timePrecision: 86_400_000 };
    expect((await (await scripted({ files })).list())[0]).toMatchObject(guessed);
    const client = await scripted({ files }, { timeZone: 'Asia/Tokyo' });
    expect((await client.list())[0]).toMatchObject({ modified: Date.UTC(2020, 0, 1, 15), timeZoneIsGuess: false });
    expect(await client.stat('a')).toMatchObject({ modified: Date.UTC(2020, 0, 2, 3, 4, 5), timePrecision: 1000 });
  });

  it('come from the listing where the server has neither SIZE nor MDTM', async () => {
    const client = await scripted({ files, features: [], on: { SIZE: '502 No', MDTM: '502 No' } });
    expect(await client.stat('a')).toMatchObject({ type: 'file', size: 8 });
    expect(await codeOf(client.stat('b'))).toBe('notFound');
  });
});
