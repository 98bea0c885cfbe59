// Usage: npm run package [-- TARGET…]
// Forge makes the bundle and the deb (see forge.config.ts), and electron-builder makes the other installers from it.
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { build, type Configuration } from 'electron-builder';
import { installPackages, isDebian } from '../debian.ts';
import { announceFallback, electronRuntime } from '../electron-runtime.ts';
import { checkout, manifest, packagesFolder } from '../paths.ts';
import { runTool } from '../programs.ts';
import { APP_ID, appManifest, icon, LINK_TYPES } from './identity.ts';

const SYSTEMS: Partial<Record<NodeJS.Platform, { key: string; targets: string[]; byDefault: string[] }>> = {
  linux: { key: 'linux', targets: ['deb', 'tar.gz', 'AppImage'], byDefault: isDebian ? ['deb', 'tar.gz'] : ['tar.gz'] },
  darwin: { key: 'mac', targets: ['dmg'], byDefault: ['dmg'] },
  win32: { key: 'win', targets: ['nsis'], byDefault: ['nsis'] },
};

function builderConfiguration(electronVersion: string, label: string): Configuration {
  return {
    appId: APP_ID,
    electronVersion,
    artifactName: `${manifest.name}-${manifest.version}${label}-\${os}-\${arch}.\${ext}`,
    directories: { output: packagesFolder },
    extraMetadata: appManifest(),
    publish: null,
    linux: {
      icon: `${icon}.png`,
      executableName: manifest.name,
      category: 'Network;FileTransfer',
      mimeTypes: LINK_TYPES,
    },
    mac: { icon: `${icon}.icns` },
    win: { icon: `${icon}.ico` },
    nsis: { oneClick: false, include: join(import.meta.dirname, 'links.nsh') },
  };
}

async function makePackages(asked: string[]): Promise<void> {
  const system = SYSTEMS[process.platform];
  if (!system) throw new Error(`Electron does not run on ${process.platform}.`);
  const targets = asked.length > 0 ? asked : system.byDefault;
  const unknown = targets.find((target) => !system.targets.includes(target));
  if (unknown) throw new Error(`This system cannot make "${unknown}". Choose from: ${system.targets.join(', ')}.`);
  const runtime = electronRuntime();
  announceFallback(runtime);

  rmSync(packagesFolder, { recursive: true, force: true });
  runTool('@electron-forge/cli', 'electron-forge', [targets.includes('deb') ? 'make' : 'package']);

  const others = targets.filter((target) => target !== 'deb');
  if (others.length > 0) {
    if (isDebian && !runtime.official) {
      // Where Electron cannot be downloaded, neither can electron-builder's own archiver.
      installPackages(['7zip']);
      process.env.ELECTRON_BUILDER_7ZIP_PATH ??= ['/usr/bin/7zz', '/usr/bin/7z'].find(existsSync);
    }
    // Its default, 9, takes minutes.
    process.env.ELECTRON_BUILDER_COMPRESSION_LEVEL ??= '3';
    const bundle = join(dirname(packagesFolder), `${manifest.productName}-${process.platform}-${process.arch}`);
    await build({
      projectDir: checkout,
      prepackaged: process.platform === 'darwin' ? join(bundle, `${manifest.productName}.app`) : bundle,
      [system.key]: others,
      publish: 'never',
      config: builderConfiguration(runtime.version, runtime.official ? '' : '-testbuild'),
    });
  }
  for (const file of readdirSync(packagesFolder, { recursive: true, encoding: 'utf8' })) {
    if (/\.(deb|gz|AppImage|dmg|exe)$/.test(file)) console.log(relative(checkout, join(packagesFolder, file)));
  }
}

await makePackages(process.argv.slice(2)).catch((error: Error) => {
  console.error(error.message);
  process.exit(1);
});
