// The address holds all that the page shows, so a reload, a link or Back comes to the same place.

export const FILTERS = ["since", "until", "channel", "programme", "kind", "path", "role", "min_confidence"];
export const MOMENT = ["file", "t", "line"];

export const given = () => new URLSearchParams(location.search);

/** The address's parameters of these names. */
export const picked = (names) => new URLSearchParams([...given()].filter(([name]) => names.includes(name)));

/** Set parameters; one without a value goes. With `step`, Back comes here again. */
export function write(changes, { step = false, state = step ? null : history.state } = {}) {
  const parameters = given();
  for (const [name, value] of Object.entries(changes)) {
    if (value || value === 0) parameters.set(name, value);
    else parameters.delete(name);
  }
  history[step ? "pushState" : "replaceState"](state, "", parameters.size ? `?${parameters}` : "./");
}

export const without = (names) => Object.fromEntries(names.map((name) => [name, null]));

/** Go somewhere else in the page. */
export function go(changes) {
  write(changes, { step: true });
  dispatchEvent(new Event("moved"));
}

/** A link to a moment, with nothing of the search that led to it. */
export function linkTo(file, time, line) {
  const parameters = new URLSearchParams({ file, t: +time.toFixed(3), ...(line && { line }) });
  return new URL(`?${parameters}`, location).href;
}
