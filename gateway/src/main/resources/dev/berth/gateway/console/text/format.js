// Numbers and times for people.

const BYTE_UNITS = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];
const whole = new Intl.NumberFormat(undefined, { maximumFractionDigits: 0 });
const rounded = new Intl.NumberFormat(undefined, { maximumSignificantDigits: 3 });
const dateAndTime = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

export function count(number) {
  return whole.format(number);
}

/** Gives three digits but at most two decimals, or all the digits before the point. */
export function figure(number) {
  return number >= 100 ? count(number) : rounded.format(number.toFixed(2));
}

export function counted(number, one, many = `${one}s`) {
  return `${count(number)} ${number === 1 ? one : many}`;
}

export function bytes(number) {
  const power = Math.max(
    0,
    BYTE_UNITS.findLastIndex((_, i) => number >= 1024 ** i),
  );
  return `${power ? figure(number / 1024 ** power) : count(number)} ${BYTE_UNITS[power]}`;
}

export function duration(seconds) {
  if (seconds >= 3600) return `${figure(seconds / 3600)} h`;
  if (seconds >= 60) return `${figure(seconds / 60)} min`;
  return seconds >= 1 ? `${figure(seconds)} s` : `${figure(seconds * 1000)} ms`;
}

export function percent(share) {
  return share > 0 && share < 0.005 ? "<1%" : `${count(share * 100)}%`;
}

/** A file can have a time that no Date can hold, and that is given as it came. */
export function moment(time) {
  const date = new Date(time);
  return Number.isNaN(date.getTime()) ? time : dateAndTime.format(date);
}

/** Writes a mode as ls does. */
export function permissions(octal) {
  const mode = parseInt(octal, 8);
  const triple = (shift, special, [withX, withoutX]) => {
    const [r, w, x] = [4, 2, 1].map((bit) => (mode >> shift) & bit);
    const last = mode & special ? (x ? withX : withoutX) : x ? "x" : "-";
    return (r ? "r" : "-") + (w ? "w" : "-") + last;
  };
  return triple(6, 0o4000, "sS") + triple(3, 0o2000, "sS") + triple(0, 0o1000, "tT");
}
