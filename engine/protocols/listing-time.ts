import { WherryError } from '../../shared/errors.ts';

/** Turns a clock face, given as if it were UTC, into the instant at which a clock in some zone shows it. */
export type ZoneConverter = (clockFace: number) => number;

const HOUR = 3_600_000;

/** `zone` is an IANA name or an offset such as `+02:00`. */
export function zoneConverter(zone: string): ZoneConverter {
  const fixed = offsetOf(zone);
  if (fixed !== null) return (clockFace) => clockFace - fixed;
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: 'longOffset' });
  } catch (cause) {
    const message = `“${zone}” is not a time zone. Use a name such as Europe/Paris, or an offset such as +02:00.`;
    throw new WherryError('invalidArgument', { message, cause });
  }
  const offsetAt = (instant: number): number => offsetOf(format.format(instant).split(' ').at(-1) ?? '') ?? 0;
  // Intl is slow, and zones change on the hour.
  const offsets = new Map<number, number>();
  return (clockFace) => {
    const hour = Math.floor(clockFace / HOUR);
    const offset = offsets.get(hour) ?? offsetAt(clockFace - offsetAt(clockFace));
    offsets.set(hour, offset);
    return clockFace - offset;
  };
}

function offsetOf(text: string): number | null {
  const match = /^(?:UTC|GMT)?([+-])(\d\d?):?(\d\d)?$/i.exec(text);
  return match && (match[1] === '-' ? -1 : 1) * (Number(match[2]) * HOUR + Number(match[3] ?? 0) * 60_000);
}
