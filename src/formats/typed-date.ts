// Dates as people type them. `Date.parse` alone would guess at 01/02/2024, and use the machine's zone where none is given.

const MONTHS = "january february march april may june july august september october november december".split(" ");
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /;
const TIME_AND_ZONE =
  /(?:(?<=\d)t|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?([ap]m)? ?(?:z|utc|gmt)?(?:([+-]\d\d):?(\d\d)?)?$/;

/** Year, month and day. */
type Day = readonly [number, number, number];

function monthCalled(word: string): number {
  return word.length < 3 ? 0 : MONTHS.findIndex((month) => month.startsWith(word)) + 1;
}

/** Every day that the text could mean, whether or not the calendar has it. */
function readingsOf(text: string): Day[] {
  const parts = text.replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3").split(/(?:(?<=\d)(?:st|nd|rd|th))?[-/., ]+/);
  const [a = 0, b = 0, c = 0] = parts.map((part) => (/^\d+$/.test(part) ? Number(part) : monthCalled(part)));
  const shape = parts.map((part) => (/^\d{4}$/.test(part) ? "Y" : /^\d+$/.test(part) ? "n" : "M")).join("");
  if (shape === "Ynn" || shape === "YMn") return [[a, b, c]];
  const readings: Day[] = [];
  if (shape === "nnY" || shape === "nMY") readings.push([c, b, a]);
  if (shape === "MnY" || (shape === "nnY" && a !== b)) readings.push([c, a, b]);
  return readings;
}

const padded = (value: number | string, length = 2): string => String(value).padStart(length, "0");

/** The times that `text` could mean: none, one, or two if day and month could be either way round. No zone means UTC. */
export function timesMeantBy(text: string): number[] {
  const plain = text.trim().toLowerCase().replace(/\s+/g, " ").replace(WEEKDAY, "");
  const clock = TIME_AND_ZONE.exec(plain);
  const [, hours = "0", minutes = "00", seconds = "00", fraction = "0", half, zoneHours = "+00", zoneMinutes = "00"] =
    clock ?? [];
  const hour = half ? (Number(hours) % 12) + (half === "pm" ? 12 : 0) : hours;
  const time = `T${padded(hour)}:${minutes}:${seconds}.${fraction}${zoneHours}:${zoneMinutes}`;
  return readingsOf(plain.slice(0, clock?.index)).flatMap(([year, month, day]) => {
    const date = `${padded(year, 4)}-${padded(month)}-${padded(day)}`;
    // `Date.parse` takes 30 February for a day in March.
    const isReal = new Date(`${date}T00:00:00Z`).getUTCDate() === day;
    const parsed = Date.parse(date + time);
    return isReal && !Number.isNaN(parsed) ? [parsed] : [];
  });
}
