#!/usr/bin/env node
import { runProgram } from './program.ts';

const args = process.argv.slice(2);

// Optimising the HTTP parser's WebAssembly takes longer than it saves, since long bodies go round it. SFTP's cipher gains.
if (args.some((arg) => /^(http|dav)s?:/i.test(arg)) && !args.some((arg) => /^sftp:/i.test(arg))) {
  const { setFlagsFromString } = await import('node:v8');
  setFlagsFromString('--no-wasm-dynamic-tiering --no-wasm-tier-up');
}

process.exitCode = await runProgram(args);
