import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parsePassiveReply } from '../../../../engine/protocols/ftp/data-port.ts';
import { parseTimestamp } from '../../../../engine/protocols/ftp/listing/dates.ts';
import { type ListingFormat, ListingParser } from '../../../../engine/protocols/ftp/listing/listing-parser.ts';
import { ReplyParser } from '../../../../engine/protocols/ftp/reply.ts';
import { UTF8_NAMES } from '../../../../engine/protocols/name-charset.ts';
import { WherryError } from '../../../../shared/errors.ts';

const NOW = Date.parse('2023-12-31T23:50Z');

function pieces(bytes: Buffer, size: number) {
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) => bytes.subarray(at * size, (at + 1) * size));
}

function parse(text: string | Buffer, format: ListingFormat = 'long', size = 1e6) {
  const parser = new ListingParser({ format, charset: UTF8_NAMES, now: NOW, zone: null });
  const batches = [...pieces(Buffer.from(text), size).map((piece) => parser.push(piece)), parser.end()];
  return { entries: batches.flatMap(({ entries }) => entries), problems: batches.flatMap(({ problems }) => problems) };
}

type Sample = [text: string, name: string, type: string, size: number | null, time: string | null, more?: object];

// biome-ignore format: one sample a line
const SAMPLES: Sample[] = [
  ['total 8\r\n-rwsr-x--T   1 ann  crew   4294968296 Mar 04  2019 oars', 'oars', 'file', 4294968296, '2019-03-04', { permissions: 0o5750, owner: 'ann', group: 'crew' }],
  ['-rw-r--r-- 1 ann crew 5 Mar 04  2019  both ends ', ' both ends ', 'file', 5, '2019-03-04'],
  ['-rw-r--r-- 1 ann crew 5 Mar  4 2019  padded right', 'padded right', 'file', 5, '2019-03-04'],
  ['-rw-r--r-- 1 ann crew 5 Jun 01 10:00 7 May 02  2001 x', '7 May 02  2001 x', 'file', 5, '2023-06-01T10:00'],
  ['-rw-r--r-- 1 ann crew 5 Jan 01 00:03 tomorrow', 'tomorrow', 'file', 5, '2024-01-01T00:03'],
  ['-rw-r--r-- 1 ann crew 5 Jan 03 00:03 last year', 'last year', 'file', 5, '2023-01-03T00:03'],
  ['-rw-r--r-- 1 ann crew 5 Feb 29 10:00 leap', 'leap', 'file', 5, '2020-02-29T10:00'],
  ['-rw-r--r-- 1 ann crew 5 Feb 31  2019 no such day', 'no such day', 'file', 5, null],
  ['-rw-r--r-- 1 ann crew 5 Xyz 12  2019 odd month', 'odd month', 'file', 5, null],
  ['-rw-r--r-- 1 ann crew 5 Mar 04 10:11:12 2019 full', 'full', 'file', 5, '2019-03-04T10:11:12'],
  ['drwxr-xr-x+ 2 ann 512 Mar  4  2019 no group', 'no group', 'directory', null, '2019-03-04', { owner: 'ann', group: null }],
  ['-rw-r--r--@ 1 ann domain users 5 Mar  4  2019 x', 'x', 'file', 5, '2019-03-04', { group: 'domain users' }],
  ['-rw-r--r-- 1 ann longgroup123456789 Mar  4  2019 joined', 'joined', 'file', null, '2019-03-04'],
  ['crw-rw-rw- 1 root sys 13,   2 Mar  4  2019 null', 'null', 'special', null, '2019-03-04'],
  ['lrwxrwxrwx 1 ann crew 1 Mar 04  2019 a -> b -> c', 'a -> b', 'link', null, '2019-03-04', { target: 'c' }],
  ['-rw-r--r-- 1 ann crew 1 Mar 04  2019 a -> b', 'a -> b', 'file', 1, '2019-03-04'],
  ['-rw-r--r-- 1 ann crew 5  4. Mär 2019 Ruder', 'Ruder', 'file', 5, '2019-03-04'],
  ['-rw-r--r-- 1 ann crew 5 déc.  4 09:30 rame', 'rame', 'file', 5, '2023-12-04T09:30'],
  ['-rw-r--r-- 1 ann crew 5 04 окт 2019 весло', 'весло', 'file', 5, '2019-10-04'],
  ['-rw-r--r-- 1 ann crew 5  3月  4日 2019年 櫂', '櫂', 'file', 5, '2019-03-04'],
  ['-rw-r--r-- 1 ann crew 5 2019-03-04 10:11 iso', 'iso', 'file', 5, '2019-03-04T10:11'],
  ['-rw-r--r-- 1 ann crew 5 2019-03-04 10:11:12.500 -0130 zoned', 'zoned', 'file', 5, '2019-03-04T11:41:12', { timeZoneIsGuess: false }],
  ['drwxrwxr-x          folder     3 Mar  4  2019 Mac', 'Mac', 'directory', null, '2019-03-04'],
  ['total 1\r\n-rw-r--r-- 1 ann crew 5 Mar 04  2019 two\nlines', 'two\nlines', 'file', 5, '2019-03-04'],
  ['- [RWCEAFMS] ann      77 Mar 04  2019 net ware', 'net ware', 'file', 77, '2019-03-04'],
  ['12-03-2023  12:05AM    48211 price list.csv', 'price list.csv', 'file', 48211, '2023-12-03T00:05'],
  ['07-20-24  09:52PM  <DIR>  Reports', 'Reports', 'directory', null, '2024-07-20T21:52'],
  ['07-20-98  12:52PM       <DIR>           lead', ' lead', 'directory', null, '1998-07-20T12:52'],
  ['04.03.2019  17:00     1.234.567 Kosten', 'Kosten', 'file', 1234567, '2019-03-04T17:00'],
  ['2019-03-04  17:00    <JUNCTION>     Docs [D:\\Docs]', 'Docs', 'link', null, '2019-03-04T17:00', { target: 'D:\\Docs' }],
  ['+i8.21,m1551657600,r,s90,up644,\tchart', 'chart', 'file', 90, '2019-03-04', { permissions: 0o644 }],
  ['+m1551657600,/,\tcharts', 'charts', 'directory', null, '2019-03-04'],
  ['     640      A          03-04-19   10:11  row.cmd', 'row.cmd', 'file', 640, '2019-03-04T10:11'],
  ['       0           DIR   03-04-19   10:11  Boats', 'Boats', 'directory', null, '2019-03-04T10:11'],
  ['Directory DKA0:[CREW]\r\n\r\nTIDES.DIR;1  1/3  4-MAR-2019 10:11:12 [CREW] (RWE,,,)\r\nTotal of 1 file', 'TIDES', 'directory', null, '2019-03-04T10:11:12'],
  ['A_LONG_LOGBOOK.TXT;12\r\n     3  4-MAR-2019 10:11 [CREW,ANN] (RWED,,,)', 'A_LONG_LOGBOOK.TXT;12', 'file', 1536, '2019-03-04T10:11', { sizeIsEstimate: true, owner: 'ANN' }],
  ['Volume Unit    Referred Ext Used Recfm Lrecl BlkSz Dsorg Dsname\r\nVOL001 3390   2019/03/04  1   15  FB      80  3120  PO  BOAT.SRC', 'BOAT.SRC', 'directory', null, '2019-03-04'],
  ['VOL002 3390   **NONE**    1    1  VB     255 27998  PS  BOAT.LOG', 'BOAT.LOG', 'file', null, null],
  ['Migrated                                                OLD.LOG', 'OLD.LOG', 'file', null, null],
  ['Pseudo Directory                                        BOAT', 'BOAT', 'directory', null, null],
  ['ROW       01.03 2018/01/02 2019/03/04 10:11    12    12     0 ANN', 'ROW', 'file', null, '2019-03-04T10:11'],
  [' Name     VV.MM   Created       Changed      Size  Init   Mod   Id\r\nBARE', 'BARE', 'file', null, null],
  ['ANN           8192 03/04/19 10:11:12 *DIR       charts/', 'charts', 'directory', null, '2019-03-04T10:11:12'],
  ['ANN             70 24.03.19 10:11:12 *STMF      tide table', 'tide table', 'file', 70, '2019-03-24T10:11:12', { sizeIsEstimate: false }],
  ['ANN                                  *MEM       ROW.MBR', 'ROW.MBR', 'file', null, null],
  ['Type=File;Size=5;Modify=20190304101112.345;UNIX.mode=0640;  a; b=c ', ' a; b=c ', 'file', 5, '2019-03-04T10:11:12', { permissions: 0o640 }],
  ['type=cdir; /here\r\ntype=pdir; ..\r\ntype=OS.unix=slink:/Far away;unique=9; near', 'near', 'link', null, null, { target: '/Far away', identity: '9' }],
];

describe('a listing', () => {
  it.each(SAMPLES)('reads %j', (text, name, type, size, time, more = {}) => {
    const modified = time && Date.parse(time.includes('T') ? `${time}Z` : time);
    expect(parse(`${text}\r\n`)).toMatchObject({ entries: [{ name, type, size, modified, ...more }], problems: [] });
  });

  it('reports every line that it cannot read', () => {
    const lines = [
      'what is this',
      'ALONE.TXT;1',
      'SECRET.TXT;1   %RMS-E-PRV, insufficient privilege',
      'total 5',
      'END;2',
    ];
    expect(parse(lines.join('\n'))).toMatchObject({ entries: [], problems: lines.map((text) => ({ text })) });
  });

  it('gives back any name that a server lists', () => {
    const names = fc.string({ unit: 'grapheme', minLength: 1 }).filter((name) => /[^\s.]/.test(name));
    const property = fc.property(names, (name) => {
      expect(parse(`-rw-r--r--  1 0  0  5 Mar 04 10:11 ${name}\r\n`).entries).toMatchObject([{ name }]);
      expect(parse(`type=file; ${name}\r\n`, 'facts').entries).toMatchObject([{ name }]);
    });
    fc.assert(property, { seed: 21, numRuns: 300 });
  });
});

/** Samples with bytes changed, cut out, or repeated many times. */
function mutated(samples: string[]) {
  const edit = fc.tuple(fc.nat(), fc.nat(6), fc.uint8Array({ maxLength: 3 }), fc.constantFrom(0, 0, 1, 2, 900));
  return fc
    .tuple(fc.subarray(samples, { minLength: 1, maxLength: 4 }), fc.array(edit, { maxLength: 4 }))
    .map(([texts, edits]) =>
      edits.reduce(
        (bytes, [place, length, added, repeats]) => {
          const at = place % (bytes.length + 1);
          const middle = Array(repeats).fill(bytes.subarray(at, at + length));
          return Buffer.concat([bytes.subarray(0, at), ...middle, added, bytes.subarray(at + length)]);
        },
        Buffer.from(`${texts.join('\r\n')}\r\n`),
      ),
    );
}

describe('mutated input', () => {
  it('gives sound entries, however the listing is cut into pieces', () => {
    const formats = fc.constantFrom<ListingFormat>('long', 'long', 'facts', 'names');
    const listings = mutated(SAMPLES.map(([text]) => text));
    const property = fc.property(listings, formats, fc.integer({ min: 1, max: 90 }), (bytes, format, size) => {
      const whole = parse(bytes, format);
      expect(parse(bytes, format, size)).toEqual(whole);
      for (const entry of whole.entries) {
        expect(Number.isSafeInteger(entry.size ?? 0) && Number.isSafeInteger(entry.modified ?? 0)).toBe(true);
      }
    });
    fc.assert(property, { seed: 959, numRuns: 1500 });
  });

  it('gives the same replies or the same error, however they are cut into pieces', () => {
    const read = (bytes: Buffer, size: number) => {
      const parser = new ReplyParser(UTF8_NAMES);
      try {
        return pieces(bytes, size).flatMap((piece) =>
          [...parser.push(piece)].map((one) => [one, parsePassiveReply(one)]),
        );
      } catch (error) {
        if (error instanceof WherryError) return error.code;
        throw error;
      }
    };
    const replies = mutated(['220-a\r\n150 b\r\n220-\r\n220 é', '227 (1,2,3,4,5,6)', '229 Go (|||6000|)', '250']);
    const property = fc.property(replies, fc.integer({ min: 1, max: 9 }), (bytes, size) => {
      expect(read(bytes, size)).toEqual(read(bytes, 1e6));
    });
    fc.assert(property, { seed: 2428, numRuns: 500 });
  });
});

it.each([
  [229, '229 Entering Extended Passive Mode (!!!50000!)', { host: null, port: 50000 }],
  [229, '229 (|||70000|)', null],
  [227, '227 Passive 10,0,0,1,195,80', { host: '10.0.0.1', port: 50000 }],
  [227, '227 (10,0,0,1,256,80)', null],
  [227, '227 Passive', null],
])('reads the passive reply %i %j', (code, text, endpoint) => {
  expect(parsePassiveReply({ code, text })).toEqual(endpoint);
});

it('reads the time of a server that writes the year 2001 as 19101', () => {
  expect(parseTimestamp('191010304101112')).toBe(Date.UTC(2001, 2, 4, 10, 11, 12));
  expect(parseTimestamp('20011304101112')).toBeNull();
});
