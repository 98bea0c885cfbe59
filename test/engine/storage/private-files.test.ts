import { describe, expect, it, vi } from 'vitest';
import { whenNotInUse } from '../../../engine/storage/private-files.ts';

function failing(...codes: string[]) {
  return vi.fn(async () => {
    const code = codes.shift();
    if (code) throw Object.assign(new Error(code), { code });
  });
}

describe('a rename of a file that is in use', () => {
  it('is tried until the file is free', async () => {
    const rename = failing('EPERM', 'EBUSY');
    await whenNotInUse(rename, [0, 0, 0]);
    expect(rename).toHaveBeenCalledTimes(3);
  });

  it('fails after the last wait', async () => {
    await expect(whenNotInUse(failing('EPERM', 'EBUSY'), [0])).rejects.toThrow('EBUSY');
  });

  it('is not tried again after another fault', async () => {
    await expect(whenNotInUse(failing('ENOENT'), [0])).rejects.toThrow('ENOENT');
  });
});
