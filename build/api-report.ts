// Usage: npm run api [-- --update]
// Compares the library's declarations with the checked-in report, so that no change to its API passes unseen.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Extractor, ExtractorConfig, ExtractorLogLevel } from '@microsoft/api-extractor';
import { checkout, dist } from './paths.ts';

const update = process.argv.includes('--update');
const entry = join(dist, 'library/types/engine/index.d.ts');
const { compilerOptions } = JSON.parse(readFileSync(join(checkout, 'tsconfig.json'), 'utf8'));
const silent = { logLevel: ExtractorLogLevel.None, addToApiReportFile: false };

const config = ExtractorConfig.prepare({
  configObjectFullPath: undefined,
  packageJsonFullPath: join(checkout, 'package.json'),
  configObject: {
    projectFolder: checkout,
    mainEntryPointFilePath: entry,
    compiler: { overrideTsconfig: { compilerOptions, files: [entry] } },
    apiReport: {
      enabled: true,
      reportFileName: 'wherry',
      reportFolder: join(checkout, 'engine'),
      reportTempFolder: dist,
      // A type that is not exported, but which an export mentions, is part of the API too.
      includeForgottenExports: true,
    },
    newlineKind: 'lf',
    messages: {
      compilerMessageReporting: { default: { logLevel: ExtractorLogLevel.Error } },
      extractorMessageReporting: { default: silent },
      tsdocMessageReporting: { default: silent },
    },
  },
});

const { succeeded, apiReportChanged } = Extractor.invoke(config, { localBuild: update, printApiReportDiff: !update });
if (apiReportChanged && !update) console.error('If this change to the API is meant, run: npm run api -- --update');
process.exitCode = succeeded ? 0 : 1;
