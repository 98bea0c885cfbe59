import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { localNameFor } from '../../../../electron/main/editing/edit-records.ts';
import { editorWords, startEditor } from '../../../../electron/main/editing/editor.ts';
import { mayRunWhenOpened } from '../../../../electron/main/editing/executables.ts';
import { temporaryFolder } from '../../../support/temporary-folder.ts';

describe('the name of a local copy', () => {
  it.each([
    ['notes #1 日本.md', 'notes #1 日本.md'],
    ['a:b\\c?.txt', 'a_b_c_.txt'],
    ['aux.txt', '_aux.txt'],
    ['setup.exe.', 'setup.exe_'],
  ])('of %j is %j', (remote, local) => expect(localNameFor(remote)).toBe(local));

  it('keeps the extension of a long name', () => {
    expect(localNameFor(`${'é'.repeat(125)}.html`)).toBe(`${'é'.repeat(97)}.html`);
  });
});

describe('the editor', () => {
  it('is split at spaces outside quotes, and keeps backslashes', () => {
    const words = editorWords(String.raw`"C:\Program Files\Ed\ed.exe"  --title='a b' -n`);
    expect(words).toEqual([String.raw`C:\Program Files\Ed\ed.exe`, '--title=a b', '-n']);
  });

  it('is started through open where it is a macOS application', () => {
    expect(editorWords('"/Applications/My Ed.app"', 'darwin')).toEqual(['open', '-a', '/Applications/My Ed.app']);
    expect(editorWords('/opt/ed.app', 'linux')).toEqual(['/opt/ed.app']);
  });

  it('is refused where it is a Windows batch file', () => {
    expect(() => editorWords(String.raw`C:\Ed\bin\ed.CMD -w`, 'win32')).toThrow('Name the editor’s .exe file.');
  });

  it('gets the path as one argument, whatever it holds', async () => {
    const folder = temporaryFolder();
    const script = join(folder, 'editor.cjs');
    writeFileSync(script, "require('fs').writeFileSync(process.argv[2], process.argv.length + ' arguments')");
    const path = join(folder, "it's $HOME; `a` & b.txt");
    await startEditor(`"${process.execPath}" "${script}"`, path);
    await expect.poll(() => readFileSync(path, 'utf8')).toBe('3 arguments');
  });

  it('is named when it does not start', async () => {
    await expect(startEditor('wherry-no-such-editor -w', 'a.txt')).rejects.toThrow(
      'The editor “wherry-no-such-editor” did not start. Choose an editor in Settings.',
    );
  });

  it.runIf(process.platform === 'linux')('is not called by its launcher’s name where it is the system’s', async () => {
    const programs = temporaryFolder();
    writeFileSync(join(programs, 'xdg-mime'), '#!/bin/sh\necho editor.desktop\n', { mode: 0o755 });
    vi.stubEnv('PATH', programs);
    onTestFinished(() => void vi.unstubAllEnvs());
    await expect(startEditor(null, 'a.txt')).rejects.toMatchObject({
      message: 'The system’s text editor did not start. Choose an editor in Settings.',
      detail: 'gtk-launch was not found',
    });
  });
});

describe('a file that may run when it is opened', () => {
  it.each([
    ['SETUP.EXE', '', true],
    ['install', '#!/bin/sh\n', true],
    ['photo.png', '\x7fELF', true],
    ['readme', '# Title\n[Desktop Entry]\n', true],
    ['notes.txt', 'Plain words', false],
    ['empty', '', false],
  ])('%s, holding %j: %s', async (name, content, expected) => {
    const path = join(temporaryFolder(), name);
    writeFileSync(path, content, { mode: 0o755 });
    expect(await mayRunWhenOpened(path)).toBe(expected);
  });
});
