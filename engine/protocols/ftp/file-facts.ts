import type { Command } from './command.ts';
import { parseTimestamp } from './listing/dates.ts';
import type { Reply } from './reply.ts';

export interface FileFacts {
  readonly size: number | null;
  readonly modified: number | null;
}

export function askFacts(argument: string): Command[] {
  return [
    { verb: 'SIZE', argument },
    { verb: 'MDTM', argument },
  ];
}

export function sizeIn(reply: Reply | undefined): number | null {
  const size = Number(/^213 +(\d+)\b/m.exec(reply?.text ?? '')?.[1]);
  return Number.isSafeInteger(size) ? size : null;
}

export function timeIn(reply: Reply | undefined): number | null {
  return parseTimestamp(/^213 +([\d.]+)/m.exec(reply?.text ?? '')?.[1] ?? '');
}

/** From the replies to `askFacts`. */
export function factsIn([size, time]: readonly Reply[]): FileFacts {
  return { size: sizeIn(size), modified: timeIn(time) };
}
