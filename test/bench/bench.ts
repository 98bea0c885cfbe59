// Prints its progress on standard error, and a Markdown report on standard output. See docs/performance.md.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installPackages } from '../../build/debian.ts';
import { Scope } from '../support/scope.ts';
import { scratchFolder } from './data.ts';
import { growth } from './growth.ts';
import { races } from './races.ts';
import { describeRun, type Line, markdownTable, type Row } from './report.ts';
import { readSettings, type Settings, USAGE } from './settings.ts';
import { resultsFolder } from './timing.ts';
import { windowRows } from './window.ts';

const ROWS: Row[] = [...races, ...growth, ...windowRows];

function chooseRows({ filters, only }: Settings): Row[] {
  const rows = only === 'peers' ? races : ROWS;
  const idle = filters.find((filter) => !rows.some(({ name }) => filter.test(name)));
  if (idle) throw new Error(`No row matches ${idle}. --help lists them.`);
  return rows.filter(({ name }) => filters.length === 0 || filters.some((filter) => filter.test(name)));
}

async function measure(rows: Row[], settings: Settings): Promise<string> {
  const heading = describeRun(settings);
  const tables = new Map<string, Line[]>();
  const failures: string[] = [];
  let report = '';
  for (const row of rows) {
    console.error(row.name);
    try {
      await Scope.run(async (scope) => {
        for await (const line of row.measure(scope, settings)) {
          tables.set(row.section, [...(tables.get(row.section) ?? []), line]);
        }
      });
    } catch (error) {
      failures.push(`**${row.name} failed.** ${(error as Error).message}`);
      console.error(`  ${(error as Error).message}`);
      process.exitCode = 1;
    }
    const sections = [...tables].map(([section, lines]) => `### ${section}\n\n${markdownTable(lines)}`);
    report = `${[heading, ...sections, ...failures].join('\n\n')}\n`;
    // After every row, so that an interrupted run leaves what it has.
    writeFileSync(join(resultsFolder, 'bench.md'), report);
  }
  return report;
}

async function main(scope: Scope): Promise<void> {
  const settings = readSettings();
  if (!settings) return console.log(`${USAGE}\n\nRows: ${ROWS.map(({ name }) => name).join(', ')}`);
  if (process.platform !== 'linux') throw new Error('The benchmark runs on Linux only.');
  const rows = chooseRows(settings);
  installPackages(['lftp', 'rclone', 'curl', 'openssh-client', 'time']);
  mkdirSync(resultsFolder, { recursive: true });
  // Every temporary folder of the run is in memory, inside one that is removed at the end.
  process.env.TMPDIR = '/dev/shm';
  process.env.TMPDIR = scratchFolder(scope);
  process.stdout.write(await measure(rows, settings));
}

for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  process.once(signal, () => Scope.closeAll().finally(() => process.exit(130)));
}
await Scope.run(main).catch((error: Error) => {
  console.error(error.message);
  process.exitCode = 2;
});
