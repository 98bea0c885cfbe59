/** The start of a file, or a whole image. */
export interface Preview {
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** Of the file, where it is known. */
  readonly size: number | null;
  readonly isWhole: boolean;
  /** The media type of an image, told by its content. */
  readonly imageType: string | null;
}

/** How much is read of anything but an image. */
export const PREVIEW_SIZE = 256_000;
export const LARGEST_IMAGE = 32_000_000;
