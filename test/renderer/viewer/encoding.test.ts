import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { hexDump, textBlocks } from '../../../renderer/viewer/blocks.ts';
import { decodeText, detectEncoding } from '../../../renderer/viewer/encoding.ts';

const FRENCH = 'Le bac traverse la rivière à l’aube, chargé de pêcheurs et de paniers. Où va-t-il après le dîner ?\n';
const RUSSIAN = 'Паром переходит через реку на рассвете, и на нём всегда много рыбаков с большими корзинами.\n';
const JAPANESE = '渡し船は夜明けに川を渡ります。船にはいつも大きなかごを持った漁師がたくさん乗っています。\n';
const CHINESE = '渡船在天亮的时候过河，船上总是有很多带着大篮子的渔民，他们要到对面的市场去。\n';

describe('the encoding of a viewed file', () => {
  it.each([
    ['utf-8', JAPANESE, false],
    ['utf-8', FRENCH, true],
    ['utf-16le', RUSSIAN, true],
    ['utf-16be', JAPANESE, true],
    ['utf-16le', FRENCH, false],
    ['utf-16be', FRENCH, false],
    ['windows-1252', FRENCH, false],
    ['windows-1251', RUSSIAN, false],
    ['koi8-r', RUSSIAN, false],
    ['shift_jis', JAPANESE, false],
    ['euc-jp', JAPANESE, false],
    ['gb18030', CHINESE, false],
    ['iso-8859-2', '<meta charset="iso-8859-2">Łódź', false],
  ])('is found for %s (%#)', async (encoding, text, addBOM) => {
    expect(await detectEncoding(iconv.encode(text, encoding, { addBOM }), true)).toBe(encoding);
  });

  it('is still UTF-8 where the start of a file ends inside a character', async () => {
    const bytes = Buffer.from('ab船').subarray(0, -1);
    expect(await detectEncoding(bytes, false)).toBe('utf-8');
    expect(decodeText(bytes, 'utf-8', false)).toBe('ab');
  });

  it('is none for a program', async () => {
    expect(await detectEncoding(Buffer.from('7f454c4602010100000000000000000003003e00', 'hex'), true)).toBeNull();
  });

  it('can always be decoded, whatever the bytes', async () => {
    const decodes = fc.asyncProperty(fc.uint8Array({ maxLength: 60 }), fc.boolean(), async (bytes, isWhole) => {
      const encoding = await detectEncoding(bytes, isWhole);
      expect(decodeText(bytes, encoding ?? 'utf-8', isWhole).length).toBeLessThanOrEqual(bytes.length);
    });
    await fc.assert(decodes, { seed: 1, numRuns: 200 });
  });
});

describe('the lines of a viewed file', () => {
  it('end at every kind of line end', () => {
    expect(textBlocks('a\r\nb\rc\n\nd')).toEqual(['a\nb\nc\n\nd\n']);
  });

  it('show offset, bytes and letters in hex', () => {
    expect(hexDump(Buffer.from('0123456789abcdef\0A'))).toBe(
      '00000000  30 31 32 33 34 35 36 37  38 39 61 62 63 64 65 66  0123456789abcdef\n' +
        '00000010  00 41                                             .A\n',
    );
  });
});
