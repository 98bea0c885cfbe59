const SIGNATURES: readonly (readonly [type: string, start: RegExp])[] = [
  ['image/png', /^\x89PNG\r\n/],
  ['image/jpeg', /^\xff\xd8\xff/],
  ['image/gif', /^GIF8[79]a/],
  ['image/webp', /^RIFF.{4}WEBP/s],
  ['image/avif', /^.{4}ftypavi[fs]/s],
  ['image/bmp', /^BM.{4}\0{4}/s],
  ['image/x-icon', /^\0\0\cA\0[^\0]\0/],
  ['image/svg+xml', /^(\xef\xbb\xbf)?\s*((<\?[^>]*>|<!DOCTYPE svg[^>]*>|<!--([^-]|-[^-])*-->)\s*)*<svg[\s>]/],
];

/** The media type of the image that starts with these bytes, among those that the window can draw. */
export function imageTypeOf(start: Buffer): string | null {
  const text = start.toString('latin1', 0, 2048);
  return SIGNATURES.find(([, signature]) => signature.test(text))?.[0] ?? null;
}
