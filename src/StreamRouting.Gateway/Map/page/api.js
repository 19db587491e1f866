/** Gives the gateway's answer, or throws an error with its sentence and status. Paths are relative, so a proxy may add a prefix. */
export async function ask(path, query = {}, request = {}) {
  const response = await fetch(`${path}?${parameters(query)}`, { signal: AbortSignal.timeout(30_000), ...request });
  const body = await response.json();
  if (!response.ok) throw Object.assign(new Error(body.detail ?? body.title), { status: response.status });
  return body;
}

/** A list repeats its name, and what is empty is left out. */
export const parameters = query => new URLSearchParams(
  Object.entries(query).flatMap(([name, values]) => [values].flat().filter(value => value !== "" && value != null).map(value => [name, value])));

/** Wraps ask() so that only the latest of several overlapping questions is answered; the others give undefined. */
export function latestOnly() {
  let asked = 0;
  return async (...question) => {
    const mine = ++asked;
    const answer = await ask(...question).catch(error => ({ error }));
    return mine === asked ? answer : undefined;
  };
}

/** Wraps some work so that it never overlaps itself. Calls that come meanwhile are served by one more run. */
export function oneAtATime(work) {
  let running, next;
  const run = () => running = work().finally(() => running = undefined);
  const again = () => running ? next ??= running.catch(() => {}).then(() => (next = undefined, again())) : run();
  return again;
}

export const pause = milliseconds => new Promise(resolve => setTimeout(resolve, milliseconds));
