const WINDOW = 4000;
const SHORTEST = 200;

/** The speed over the last few seconds. */
export class SpeedMeter {
  #samples: { readonly time: number; readonly bytes: number }[] = [];

  restart(bytes: number): void {
    this.#samples = [{ time: performance.now(), bytes }];
  }

  /** `bytes` is a total that only grows. */
  read(bytes: number): number {
    const time = performance.now();
    const samples = this.#samples;
    if (time - (samples.at(-1)?.time ?? 0) >= SHORTEST) samples.push({ time, bytes });
    while (samples.length > 2 && time - (samples[1]?.time ?? time) > WINDOW) samples.shift();
    const first = samples[0] ?? { time, bytes };
    return time - first.time < SHORTEST ? 0 : Math.round(((bytes - first.bytes) * 1000) / (time - first.time));
  }
}
