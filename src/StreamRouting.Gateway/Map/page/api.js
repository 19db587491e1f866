/** Gives the gateway's answer, or throws an error with its sentence and status. Paths are relative, so a proxy may add a prefix. */
export async function ask(path, query = {}, request = {}) {
  const parameters = new URLSearchParams(Object.entries(query).filter(([, value]) => value !== "" && value != null));
  const response = await fetch(`${path}?${parameters}`, { signal: AbortSignal.timeout(30_000), ...request });
  const body = await response.json();
  if (!response.ok) throw Object.assign(new Error(body.detail ?? body.title), { status: response.status });
  return body;
}

/** Wraps ask() so that only the latest of several overlapping questions is answered; the others give undefined. */
export function latestOnly() {
  let asked = 0;
  return async (...question) => {
    const mine = ++asked;
    const answer = await ask(...question).catch(error => ({ error }));
    return mine === asked ? answer : undefined;
  };
}
