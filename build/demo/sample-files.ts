import { createHash } from 'node:crypto';
import { mkdirSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { gzipSync } from 'node:zlib';

/** A path that ends in a slash is an empty folder. */
type Sample = [path: string, daysOld: number, content?: string | Uint8Array];

const DAY_MS = 24 * 60 * 60 * 1000;

function write(root: string, samples: Sample[]): void {
  const folderTimes = new Map<string, Date>();
  for (const [index, [path, daysOld, content]] of samples.entries()) {
    const file = join(root, path);
    const time = new Date(Date.now() - daysOld * DAY_MS - index * 437_000);
    mkdirSync(content === undefined ? file : dirname(file), { recursive: true });
    if (content !== undefined) writeFileSync(file, content);
    utimesSync(file, time, time);
    for (let folder = dirname(file); folder !== root; folder = dirname(folder)) folderTimes.set(folder, time);
  }
  for (const [folder, time] of folderTimes) utimesSync(folder, time, time);
}

function range(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index + 1);
}

function picture(hue: number): string {
  return `<svg xmlns="http://www.w3.org/2000/svg" width="640" height="400" viewBox="0 0 640 400">
  <rect width="640" height="400" fill="hsl(${hue} 70% 82%)"/>
  <circle cx="${120 + hue}" cy="130" r="46" fill="hsl(40 95% 66%)"/>
  <rect y="270" width="640" height="130" fill="hsl(205 55% 38%)"/>
  <path d="M230 262h190l-30 34H256z M320 250V90l84 160z" fill="hsl(${hue} 30% 20%)"/>
</svg>\n`;
}

function page(title: string): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<title>${title} · Harbour Studio</title>
<link rel="stylesheet" href="css/site.css">
<h1>${title}</h1>
<p>Maps and prints of rivers, drawn by the water.</p>
</html>\n`;
}

function tides(days: number): string {
  const rows = range(days * 24).map((hour) => `${hour},${(2.4 + 1.9 * Math.sin(hour / 1.977)).toFixed(2)}`);
  return `hour,height_m\n${rows.join('\n')}\n`;
}

function accessLog(requests: number): string {
  return range(requests)
    .map((request) => `192.0.2.${request % 250} "GET /images/river-${(request % 12) + 1}.svg HTTP/1.1" 200 352\n`)
    .join('');
}

/** A valid WAV file that plays a low tone. */
function recording(seconds: number): Uint8Array {
  const rate = 48_000;
  const wave = Int16Array.from(range(400), (sample) => 2000 * Math.sin((sample / 200) * Math.PI));
  const file = Buffer.alloc(44 + seconds * rate * 2).fill(new Uint8Array(wave.buffer), 44);
  file.write('RIFF....WAVEfmt ');
  file.write('data', 36);
  const fields = {
    4: file.length - 8,
    16: 16,
    20: 0x10001,
    24: rate,
    28: rate * 2,
    32: 0x100002,
    40: file.length - 44,
  };
  for (const [offset, value] of Object.entries(fields)) file.writeUInt32LE(value, Number(offset));
  return file;
}

/** A small design studio's FTP site. */
export function writeStudio(root: string): void {
  write(root, [
    ['README.txt', 40, 'A sample FTP site. Drag, rename, edit and delete freely: it is made anew each time.\n'],
    ['Price list (spring).csv', 12, 'print,size,price\nEstuary,A2,48\nLocks and weirs,A3,32\nThe ferry,A4,19\n'],
    ['incoming/', 2],
    ...range(4).map((week): Sample => [`logs/access-${week}.log`, week * 7, accessLog(3000 + week * 1700)]),
    ['recordings/Dawn at the lock.wav', 21, recording(540)],
    ['recordings/Île de Bréhat.wav', 64, recording(95)],
    ['recordings/隅田川の朝.wav', 90, recording(180)],
    ...range(12).map((n): Sample => [`website/images/river-${n}.svg`, 30 + n, picture(n * 28)]),
    ['website/css/site.css', 9, 'body {\n  margin: 3rem auto;\n  max-width: 40rem;\n  font-family: serif;\n}\n'],
    ['website/.htaccess', 200, 'Options -Indexes\n'],
    ['website/about.html', 18, page('About')],
    ['website/contact.html', 18, page('Contact')],
    ['website/index.html', 1, page('Welcome')],
  ]);
}

/** A download site with index pages. */
export function writeMirror(root: string): void {
  const releases = ['1.8.0', '1.9.2', '1.10.0'].flatMap((version, index): Sample[] => {
    const name = `tide-tables-${version}.csv.gz`;
    const archive = gzipSync(tides(1000 * (index + 1)), { level: 1 });
    const daysOld = 300 - index * 140;
    return [
      [`releases/${version}/${name}`, daysOld, archive],
      [`releases/${version}/SHA256SUMS`, daysOld, `${createHash('sha256').update(archive).digest('hex')}  ${name}\n`],
    ];
  });
  write(root, [
    ['README.txt', 55, 'A sample HTTP site. Its index pages show as folders, and it takes uploads.\n'],
    ['CHANGES.md', 20, '# Changes\n\n## 1.10.0\n\nThe tables now reach eight years ahead.\n'],
    ...releases,
    ...range(120).map((n): Sample => [`stations/station-${n}.csv`, 3, tides(10 + ((n * 7) % 40))]),
    ...['Dusk', 'High water', 'Morning mist'].map((name, n): Sample => [`wallpapers/${name}.svg`, 75, picture(n * 95)]),
    ['uploads/', 5],
  ]);
}
