// Years, months, ISO weeks and days, named as the server names its groups: 2019, 2019-04, 2019-W15, 2019-04-12.

const DAY = 86_400_000; // milliseconds

const iso = (/** @type {number} */ time) => new Date(time).toISOString().slice(0, 10);
const mondayOf = (/** @type {number} */ time) => time - ((new Date(time).getUTCDay() + 6) % 7) * DAY;

/** A period's first and last day, or null for text of another form. @param {string} period @returns {[string, string] | null} */
export function daysOf(period) {
  const [, year, week, month, day] = period.match(/^(\d{4})(?:-W(\d\d)|-(\d\d)(?:-(\d\d)(?:[T ].*)?)?)?$/) ?? [];
  if (!year) return null;
  if (day) return [period.slice(0, 10), period.slice(0, 10)];
  if (month) return [`${period}-01`, iso(Date.UTC(+year, +month, 0))];
  if (!week) return [`${year}-01-01`, `${year}-12-31`];
  const monday = mondayOf(Date.UTC(+year, 0, 4)) + (+week - 1) * 7 * DAY;
  return [iso(monday), iso(monday + 6 * DAY)];
}

/** The next period of the same length. @param {string} period */
function following(period) {
  const time = Date.parse(daysOf(period)?.[1] ?? "") + DAY;
  if (!period.includes("W")) return iso(time).slice(0, period.length);
  const year = new Date(time + 3 * DAY).getUTCFullYear(); // a week belongs to its Thursday's year
  return `${year}-W${String((time - mondayOf(Date.UTC(year, 0, 4))) / (7 * DAY) + 1).padStart(2, "0")}`;
}

/** Every period from `first` to `last`. @param {string} first @param {string} last */
export function periodsFrom(first, last) {
  const every = [first];
  for (let period = first; period < last; every.push(period)) period = following(period);
  return every;
}

/**
 * What two ranges share, with each end as it was written. An end of the second may be "", which limits nothing.
 * @param {[string, string]} range @param {[string, string]} limits
 */
export function within([first, last], [since, until]) {
  const isLater = (daysOf(since)?.[0] ?? "") > (daysOf(first)?.[0] ?? "");
  const isEarlier = (daysOf(until)?.[1] ?? "9999") < (daysOf(last)?.[1] ?? "");
  return { since: isLater ? since : first, until: isEarlier ? until : last };
}

/** @param {{since: string, until: string}} range */
export const daysIn = ({ since, until }) =>
  (Date.parse(daysOf(until)?.[1] ?? "") - Date.parse(daysOf(since)?.[0] ?? "")) / DAY + 1;
