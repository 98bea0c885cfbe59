import type { Socket } from 'node:net';
import { createInterface } from 'node:readline';
import { type LoopbackServer, startLoopback } from './loopback.ts';

const AUTHOR = 'rower@example.org';
const DATE = 'Tue, 03 Mar 2026 09:30:00 +0000';

function article(subject: string, ...body: string[]): string {
  return [`From: ${AUTHOR}`, `Subject: ${subject}`, `Date: ${DATE}`, '', ...body, ''].join('\r\n');
}

/** Each group's articles, by number. */
export const NEWS: Record<string, Record<string, string>> = {
  'comp.lang.javascript': { 7: article('Streams and/or iterators', ...Array(5000).fill('Both have their uses.')) },
  'misc.empty': {},
  'rec.boats': {
    1: article('Rowing a wherry', 'Which oars suit it?'),
    3: article('Re: Rowing a wherry', 'Long ones', '.', '...and light.'),
  },
};

export interface NntpServer extends LoopbackServer {
  url: string;
  /** Every command line that has come. */
  commands: string[];
}

function block(status: string, text: string): string {
  return `${status}\r\n${text.replace(/^\./gm, '..')}.\r\n`;
}

function overview([number, text]: [string, string]): string {
  const subject = /^Subject: (.*)/m.exec(text)?.[1];
  return `${[number, subject, AUTHOR, DATE, `<${number}@example.org>`, '', text.length, 1].join('\t')}\r\n`;
}

function converse(connection: Socket, commands: string[]): void {
  let articles: Record<string, string> | undefined;
  const answer = (verb = '', argument = ''): string => {
    if (verb === 'LIST') return block('215 Groups follow', `${Object.keys(NEWS).join(' 9 1 n\r\n')} 9 1 n\r\n`);
    if (verb === 'GROUP') {
      if (!Object.hasOwn(NEWS, argument)) return '411 No such group\r\n';
      articles = NEWS[argument] ?? {};
      return `211 ${Object.keys(articles).length} 1 9 ${argument}\r\n`;
    }
    if (verb !== 'OVER' && verb !== 'ARTICLE') return '500 Unknown command\r\n';
    if (!articles) return '412 No group is selected\r\n';
    const text = verb === 'OVER' ? Object.entries(articles).map(overview).join('') : articles[argument];
    return text ? block(verb === 'OVER' ? '224 Overview follows' : `220 ${argument}`, text) : '423 No such article\r\n';
  };
  connection.write('201 Ready, no posting\r\n');
  createInterface({ input: connection })
    .on('error', () => connection.destroy())
    .on('line', (line) => {
      commands.push(line);
      connection.write(answer(...line.split(' ')));
    });
}

/** A news server that holds NEWS. */
export async function startNntp(): Promise<NntpServer> {
  const commands: string[] = [];
  const server = await startLoopback((connection) => converse(connection, commands));
  return { ...server, commands, url: `nntp://127.0.0.1:${server.port}/` };
}
