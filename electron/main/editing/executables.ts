import { open } from 'node:fs/promises';

/** What Windows, macOS or a Linux desktop runs, installs or follows when it is opened. */
const EXTENSIONS: ReadonlySet<string> = new Set(
  `action apk app appimage application appref-ms appx bash bat bin chm cmd com command cpl csh deb desktop diagcab dmg
   exe fileloc flatpak flatpakref gadget hta inetloc inf jar jnlp js jse ksh library-ms lnk mpkg msc msi msix msp pif pkg
   pl ps1 psm1 py pyc pyw pyz rb rdp reg rpm run scf scpt scr search-ms settingcontent-ms sh snap terminal tool url vb
   vbe vbs webloc workflow ws wsc wsf wsh xll zsh`.split(/\s+/),
);

/** A script's first line, ELF, PE and Mach-O. */
const SIGNATURE = /^(#!|\x7fELF|MZ|[\xce\xcf]\xfa\xed\xfe|\xca\xfe\xba\xbe)/;

/** Whether handing this file to the system may run it. Mode bits tell nothing: many servers mark every file executable. */
export async function mayRunWhenOpened(path: string): Promise<boolean> {
  if (EXTENSIONS.has(/\.([^./\\]+)$/.exec(path)?.[1]?.toLowerCase() ?? '')) return true;
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(512), 0, 512, 0);
    const start = buffer.toString('latin1', 0, bytesRead);
    return SIGNATURE.test(start) || start.includes('[Desktop Entry]');
  } finally {
    await file.close();
  }
}
