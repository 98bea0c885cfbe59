// The app's bundle and the deb. Run it through `npm run package`, which builds first and makes the other installers.
import { chmodSync, copyFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { FuseV1Options, FuseVersion } from '@electron/fuses';
import { MakerDeb } from '@electron-forge/maker-deb';
import { FusesPlugin } from '@electron-forge/plugin-fuses';
import type { ForgeConfig } from '@electron-forge/shared-types';
import { electronRuntime } from './build/electron-runtime.ts';
import { copyAppFiles } from './build/packaging/app-files.ts';
import { APP_ID, appManifest, icon, LINK_SCHEMES, LINK_TYPES } from './build/packaging/identity.ts';
import { runtimeArchiveFolder } from './build/packaging/runtime-archive.ts';
import { checkout, manifest } from './build/paths.ts';

const runtime = electronRuntime();

const fuses = new FusesPlugin({
  version: FuseVersion.V1,
  strictlyRequireAllFuses: true,
  // The `wherry` command runs on the app's own Node.
  [FuseV1Options.RunAsNode]: true,
  // The page keeps no cookies, and encrypting them would have Chromium ask for the keyring at every start.
  [FuseV1Options.EnableCookieEncryption]: false,
  [FuseV1Options.EnableNodeOptionsEnvironmentVariable]: false,
  [FuseV1Options.EnableNodeCliInspectArguments]: false,
  [FuseV1Options.EnableEmbeddedAsarIntegrityValidation]: true,
  [FuseV1Options.OnlyLoadAppFromAsar]: true,
  [FuseV1Options.LoadBrowserProcessSpecificV8Snapshot]: false,
  [FuseV1Options.GrantFileProtocolExtraPrivileges]: false,
  // The fallback runtime is older than this fuse.
  ...((runtime.official ? { [FuseV1Options.WasmTrapHandlers]: true } : {}) as Record<
    FuseV1Options.WasmTrapHandlers,
    boolean
  >),
});

const deb = new MakerDeb({
  options: {
    bin: 'resources/bin/wherry',
    section: 'net',
    revision: runtime.official ? '1' : '0testbuild',
    // xz, the default, takes minutes. The maker passes this option on, but its types lack it.
    ...(runtime.official ? {} : { compression: 'zstd' }),
    icon: `${icon}.png`,
    depends: ['libasound2t64 | libasound2'],
    desktopTemplate: join(checkout, 'build/packaging/wherry.desktop.ejs'),
    mimeType: LINK_TYPES,
    productDescription: 'Browse, copy and synchronise between any two places, in a window or with the wherry command.',
  },
});

const config: ForgeConfig = {
  packagerConfig: {
    name: manifest.productName,
    executableName: process.platform === 'linux' ? manifest.name : manifest.productName,
    appBundleId: APP_ID,
    appCategoryType: 'public.app-category.utilities',
    asar: true,
    icon,
    protocols: [{ name: 'File transfer links', schemes: LINK_SCHEMES }],
    extraResource: [join(checkout, 'build/packaging/bin')],
    // Nothing is taken from the checkout but what copyAppFiles names.
    ignore: (path) => path !== '' && path !== '/package.json',
    prune: false,
    electronZipDir: runtime.official ? undefined : runtimeArchiveFolder(runtime),
  },
  rebuildConfig: { onlyModules: [] },
  hooks: {
    readPackageJson: async (_config, { devDependencies }) => ({
      ...appManifest(),
      // Forge reads Electron's version here.
      devDependencies: { electron: devDependencies.electron },
    }),
    packageAfterCopy: async (_config, folder) => copyAppFiles(folder),
    // The deb takes LICENSE as its copyright file.
    async packageAfterExtract(_config, folder) {
      renameSync(join(folder, 'LICENSE'), join(folder, 'LICENSE.electron.txt'));
      copyFileSync(join(checkout, 'LICENSE'), join(folder, 'LICENSE'));
    },
    // Forge leaves the bundle private to its maker, and the tar.gz would keep that.
    async postPackage(_config, { outputPaths }) {
      for (const folder of outputPaths) chmodSync(folder, 0o755);
    },
  },
  plugins: [fuses],
  makers: [deb],
};

export default config;
