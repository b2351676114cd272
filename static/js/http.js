// Requests that tell a lost signal and a lost sign-in from an answer.

export class Offline extends Error {}
export class SignedOut extends Error {}

const TIMEOUT = 120_000;
// Browsers let 64 kB of requests outlive their page, and refuse any more.
const KEEPALIVE_BYTES = 30_000;

function csrfToken() {
  // The cookie changes at each sign-in, which may have happened in another tab.
  const name = document.body.dataset.csrfCookie;
  return document.cookie.split("; ").find((cookie) => cookie.startsWith(`${name}=`))?.split("=")[1] ?? "";
}

/** Resolves to {status, body}. A body is sent by POST: a form's data as it is, and anything else as JSON. */
export async function request(url, body) {
  const controller = new AbortController();
  const options = { redirect: "manual", signal: controller.signal };
  if (body !== undefined) {
    const isForm = body instanceof FormData;
    const headers = { "X-CSRFToken": csrfToken(), ...(isForm ? {} : { "Content-Type": "application/json" }) };
    Object.assign(options, { method: "POST", headers, body: isForm ? body : JSON.stringify(body) });
    options.keepalive = !isForm && new Blob([options.body]).size <= KEEPALIVE_BYTES;
  }
  const timer = setTimeout(() => controller.abort(), TIMEOUT);
  let response, answer;
  try {
    response = await fetch(url, options);
    answer = response.headers.get("Content-Type")?.includes("json") ? await response.json() : null;
  } catch {
    throw new Offline();
  } finally {
    clearTimeout(timer);
  }
  if (response.type === "opaqueredirect" || [401, 403].includes(response.status)) throw new SignedOut();
  if (response.status === 429) throw new Offline(answer?.error);
  // A captive portal answers 200 with a page of its own.
  if (response.status >= 500 || (response.ok && answer === null)) throw new Offline();
  return { status: response.status, body: answer };
}

export const troubleInWords = (error) =>
  error instanceof SignedOut
    ? gettext("You are signed out. Sign in again, and try once more.")
    : (error instanceof Offline && error.message) || gettext("No connection. Try again when it is back.");
