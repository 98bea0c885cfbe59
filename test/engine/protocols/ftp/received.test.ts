import { expect, it } from 'vitest';
import { Received } from '../../../../engine/protocols/ftp/listing/received.ts';

function cutShort() {
  const first = new Received();
  first.add(Buffer.from('one\r\ntw'));
  return first;
}

it('carries on with a listing that was cut in mid-line, without repeating an entry', () => {
  const again = new Received(cutShort());
  const fresh = ['one', '\r\ntwo\r', '\nthree\r\n'].map((piece) => again.add(Buffer.from(piece))).join('');
  expect([cutShort().endsInLine, fresh, again.endsInLine]).toEqual([true, 'o\r\nthree\r\n', false]);
});

it('does not join the listings of a folder that has changed between them', () => {
  expect(() => new Received(cutShort()).add(Buffer.from('new\r\none\r\ntwo\r\n'))).toThrow('cut short');
});
