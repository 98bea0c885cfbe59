// The window, in real Electron. The left pane shows the source, and the right one the target.
import { mkdirSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from 'playwright-core';
import { type LaunchedApp, launchApp } from '../e2e/launch.ts';
import { pane } from '../e2e/window.ts';
import { Scope } from '../support/scope.ts';
import { type Data, describeData, GIB, scaled, scratchFolder, warmMemory, writeData } from './data.ts';
import * as probes from './probes.ts';
import { bounded, type Line, type Row } from './report.ts';
import { LOOPBACK_RUNS } from './settings.ts';
import { type Stage, setStage } from './stage.ts';
import { prepareTarget, RUN_LIMIT_SECONDS, timeWherry } from './timing.ts';

const section = 'The window';
const BUSY_SECONDS = 10;
const COPY_LIMIT_SECONDS = 90;

function milliseconds(measure: string, value: number, limit: number): Line {
  return bounded(measure, value, 'at most', limit, ' ms');
}

async function open(scope: Scope, left: string, right: string): Promise<LaunchedApp> {
  const wherry = await launchApp({ args: [left, right] });
  scope.defer(wherry.kill);
  // A probe that waits for what never comes fails when its page goes.
  const impatience = setTimeout(wherry.kill, RUN_LIMIT_SECONDS * 1000);
  scope.defer(() => clearTimeout(impatience));
  return wherry;
}

/** Opens the stage's two folders, with everything in the source selected. */
async function openToCopy(scope: Scope, { remote, target }: Stage): Promise<LaunchedApp> {
  mkdirSync(target, { recursive: true });
  const wherry = await open(scope, remote, target);
  const { page } = wherry;
  await probes.useBenchConnections(page);
  await page.locator(`${probes.LEFT_GRID}[aria-busy="false"] .file-row`).first().click();
  await page.keyboard.press('Control+A');
  return wherry;
}

async function scrollAndSelectAll(page: Page): Promise<void> {
  await pane(page, 'left').grid.hover();
  for (const pixels of [120, 3000, 100_000, -40_000]) {
    for (let turn = 0; turn < 15; turn++) await page.mouse.wheel(0, pixels);
  }
  for (const key of ['Home', 'End', 'PageUp', 'Control+A']) await page.keyboard.press(key);
  await pane(page, 'left').status.getByText('selected').waitFor();
}

function largeFolder(place: 'local' | 'FTP'): Row {
  return {
    name: `window-folder-${place.toLowerCase()}`,
    section,
    async *measure(scope, { scale }) {
      const data = { kind: 'entries', files: Math.ceil(100_000 * scale) } as const;
      const stage = await setStage(scope, { protocol: 'FTP', action: 'list', data });
      const wherry = await open(scope, stage.target, stage.target);
      const { page } = wherry;
      const left = pane(page, 'left');
      const what = `${describeData(data)}, ${place}`;

      const keys = await probes.watchKeys(page);
      const start = place === 'FTP' ? await probes.watchFirstData(wherry) : keys;
      const [first, all] = await Promise.all([
        probes.whenRowsShow(page, 1),
        probes.whenRowsShow(page, data.files),
        left.enter(place === 'FTP' ? stage.remote : stage.source),
      ]);
      const { at } = await start.jsonValue();
      yield milliseconds(`${what}: first rows`, first - at, 200);
      yield milliseconds(`${what}: all rows`, all - at, 2000);

      await page.locator(`${probes.LEFT_GRID}[aria-busy="false"] .file-row`).first().click();
      const sorting: number[] = [];
      for (const key of ['Control+3', 'Control+1', 'Control+1']) sorting.push(await probes.timeKey(page, key));
      yield milliseconds(`${what}: slowest of three sorts`, Math.max(...sorting), 200);

      await page.keyboard.press('Control+F');
      const filtering: number[] = [];
      for (const key of ['7', '3', 'Backspace', 'Escape']) filtering.push(await probes.timeKey(page, key));
      yield milliseconds(`${what}: slowest of four changes to the filter`, Math.max(...filtering), 200);

      const tasks = await probes.longTasksDuring(page, () => scrollAndSelectAll(page));
      const longest = tasks.length > 0 ? ` (the longest ${Math.round(Math.max(...tasks))} ms)` : '';
      yield bounded(`${what}: tasks over 50 ms in scrolling and select-all${longest}`, tasks.length, 'at most', 0, '');
    },
  };
}

/** Seconds from F5 until the page hears that the job has ended. */
async function timeCopy(scope: Scope, stage: Stage): Promise<number> {
  const check = prepareTarget(stage);
  const { page } = await openToCopy(scope, stage);
  const [keys, queue] = [await probes.watchKeys(page), await probes.watchQueue(page)];
  warmMemory(stage.data);
  await page.keyboard.press('F5');
  const deadline = Date.now() + COPY_LIMIT_SECONDS * 1000;
  while (!(await queue.jsonValue()).finishedAt && Date.now() < deadline) await sleep(250);
  const { job, finishedAt = Number.NaN } = await queue.jsonValue();
  if (job?.state !== 'done') throw new Error(`The job is not done: ${JSON.stringify(job)}`);
  check('');
  const seconds = (finishedAt - (await keys.jsonValue()).at) / 1000;
  console.error(`  the window: ${seconds.toFixed(2)} s`);
  return seconds;
}

function speed(name: string, fullSize: Data): Row {
  return {
    name,
    section,
    async *measure(scope, settings) {
      const data = scaled(fullSize, settings.scale);
      const stage = await setStage(scope, { protocol: 'FTP', action: 'down', data });
      let [command, window] = [Infinity, Infinity];
      for (let round = 0; round < (settings.runs ?? LOOPBACK_RUNS); round++) {
        command = Math.min(command, (await timeWherry(name, stage, settings)).seconds);
        window = Math.min(window, await Scope.run((inner) => timeCopy(inner, stage)));
      }
      const measure = `Speed beside the command's: FTP, ${describeData(data)}, down`;
      yield bounded(measure, (100 * command) / window, 'at least', 90, '%');
    },
  };
}

const launch: Row = {
  name: 'window-launch',
  section,
  async *measure(scope, { runs = LOOPBACK_RUNS }) {
    const folder = scratchFolder(scope);
    writeData(folder, { kind: 'entries', files: 50 });
    const timeLaunch = async (inner: Scope): Promise<number> => {
      const wherry = await open(inner, folder, folder);
      await probes.whenRowsShow(wherry.page, 50);
      return probes.ageOf(wherry);
    };
    let best = Infinity;
    for (let round = 0; round < runs; round++) best = Math.min(best, await Scope.run(timeLaunch));
    yield milliseconds('From launch to the rows of a folder', best, 1500);
  },
};

const busy: Row = {
  name: 'window-busy',
  section,
  async *measure(scope, { scale }) {
    const data = { kind: 'tree', files: Math.ceil(100_000 * scale), folders: 500 } as const;
    const stage = await setStage(scope, { protocol: 'FTP', action: 'down', data });
    writeData(stage.source, scaled({ kind: 'file', bytes: 4 * GIB, sparse: true }, scale));
    const wherry = await openToCopy(scope, stage);
    const { page } = wherry;
    const [queue, loopDelay] = [await probes.watchQueue(page), await probes.watchLoopDelay(wherry)];
    await page.keyboard.press('F5');

    const started = performance.now();
    const seconds = (): number => (performance.now() - started) / 1000;
    const presses: number[] = [];
    let news: probes.QueueNews;
    do {
      await sleep(150);
      presses.push(await probes.timeKey(page, presses.length % 80 < 40 ? 'ArrowDown' : 'ArrowUp'));
      news = await queue.jsonValue();
    } while (!news.finishedAt && (seconds() < BUSY_SECONDS || news.job?.isWalking !== false));
    const updateRate = news.updates / seconds();
    if (!news.job || news.job.error || news.job.filesTotal <= data.files) {
      throw new Error(`The job found ${news.job?.filesTotal} files. ${news.job?.error?.message ?? ''}`);
    }

    const what = `Copying ${data.files.toLocaleString('en')} files and a large one`;
    const median = probes.percentile(presses, 0.5).toFixed(0);
    const keys = `slowest of ${presses.length} key presses (median ${median} ms)`;
    yield milliseconds(`${what}: ${keys}`, Math.max(...presses), 50);
    yield milliseconds(`${what}: main process's event loop delay, 99th percentile`, await loopDelay(), 50);
    yield bounded(`${what}: progress messages`, updateRate, 'at most', 10, ' a second');
  },
};

export const windowRows: Row[] = [
  launch,
  largeFolder('local'),
  largeFolder('FTP'),
  busy,
  speed('window-speed-large', { kind: 'file', bytes: 2 * GIB }),
  speed('window-speed-many', { kind: 'tree', files: 5000, folders: 100 }),
];
