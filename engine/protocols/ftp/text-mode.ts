const [CR, LF] = [0x0d, 0x0a];

/** Writes each line end as CRLF, the form in which ASCII mode sends text. */
export async function* toNetworkText(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
  let previous = 0;
  for await (const chunk of chunks) {
    const converted = Buffer.allocUnsafe(chunk.length * 2);
    let length = 0;
    for (const byte of chunk) {
      if (byte === LF && previous !== CR) converted[length++] = CR;
      converted[length++] = byte;
      previous = byte;
    }
    yield converted.subarray(0, length);
  }
}

/** Writes each CRLF as a line feed. */
export async function* toUnixText(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array, void> {
  let holdsReturn = false;
  for await (const chunk of chunks) {
    const converted = Buffer.allocUnsafe(chunk.length + 1);
    let length = 0;
    for (const byte of chunk) {
      if (holdsReturn && byte !== LF) converted[length++] = CR;
      holdsReturn = byte === CR;
      if (!holdsReturn) converted[length++] = byte;
    }
    if (length > 0) yield converted.subarray(0, length);
  }
  if (holdsReturn) yield Uint8Array.of(CR);
}
