// The service worker: a sheet's pages still open when the signal is gone. The network always comes first.

const PAGES = "labsite-pages";
const FILES = "labsite-files";
// With a signal too weak to fail outright, the copy is used after this long.
const PATIENCE = 8000;

self.addEventListener("install", () => self.skipWaiting());
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));

self.addEventListener("fetch", (event) => {
  const { method, url } = event.request;
  const path = new URL(url).pathname;
  if (method !== "GET") return;
  if (/^\/sheets\/\d+\/(report\/)?$/.test(path)) event.respondWith(fresh(event.request, PAGES, path));
  else if (path.startsWith("{% get_static_prefix %}") || ["{% url 'messages' %}", "{% url 'mathematics-font' %}"].includes(path)) {
    event.respondWith(fresh(event.request, FILES, path));
  }
});

async function fresh(request, name, path) {
  const cache = await caches.open(name);
  const copy = await cache.match(path, { ignoreVary: true });
  const network = fetch(request).then(async (response) => {
    if (response.status >= 500) return copy ?? response;
    // A redirect or a 404 means that this person may no longer see the page.
    if (response.ok && !response.redirected) await cache.put(path, response.clone());
    else await cache.delete(path, { ignoreVary: true });
    return response;
  });
  if (!copy) return network;
  return Promise.race([network.catch(() => copy), new Promise((resolve) => setTimeout(resolve, PATIENCE, copy))]);
}
