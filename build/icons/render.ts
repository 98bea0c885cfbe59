// Usage: node build/icons/render.ts
// Makes the checked-in icon files from icon.svg. Windows's and Apple's formats can both hold plain PNG images.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { installPackages } from '../debian.ts';

const icon = join(import.meta.dirname, 'icon');

function png(size: number): Buffer {
  return execFileSync('rsvg-convert', ['--width', String(size), `${icon}.svg`]);
}

function ico(sizes: number[]): Buffer {
  const images = sizes.map(png);
  const header = Buffer.alloc(6 + 16 * sizes.length);
  header.writeUInt16LE(1, 2);
  header.writeUInt16LE(sizes.length, 4);
  let offset = header.length;
  for (const [index, image] of images.entries()) {
    const entry = header.subarray(6 + 16 * index);
    // A width or height of 0 stands for 256.
    entry.fill((sizes[index] ?? 0) % 256, 0, 2);
    entry.writeUInt16LE(1, 4);
    entry.writeUInt16LE(32, 6);
    entry.writeUInt32LE(image.length, 8);
    entry.writeUInt32LE(offset, 12);
    offset += image.length;
  }
  return Buffer.concat([header, ...images]);
}

function icnsBlock(type: string, content: Buffer): Buffer {
  const header = Buffer.alloc(8, type);
  header.writeUInt32BE(header.length + content.length, 4);
  return Buffer.concat([header, content]);
}

installPackages(['librsvg2-bin']);
const appleImages = Object.entries({ ic07: 128, ic08: 256, ic09: 512 }).map(([type, size]) =>
  icnsBlock(type, png(size)),
);
writeFileSync(`${icon}.png`, png(512));
writeFileSync(`${icon}.ico`, ico([16, 32, 48, 256]));
writeFileSync(`${icon}.icns`, icnsBlock('icns', Buffer.concat(appleImages)));
