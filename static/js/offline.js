// The copies of a sheet's pages that templates/offline.js falls back on. They belong to one person at a time.

const PAGES = "labsite-pages";
const OWNER = "/owner";
const user = document.body.dataset.user;

/** Settles once any other person's pages are gone. Browsers offer caches only over TLS, or on this machine. */
export const ownPagesOnly = (async () => {
  if (!("caches" in window)) return;
  const owner = await (await caches.match(OWNER, { cacheName: PAGES }))?.text();
  if (owner === user) return;
  await caches.delete(PAGES);
  await (await caches.open(PAGES)).put(OWNER, new Response(user));
})().catch(() => {});

/** The first visit came before the worker, so this page and its files are fetched once more for it. */
export async function keepForOffline() {
  if (!("serviceWorker" in navigator)) return;
  try {
    await ownPagesOnly;
    await navigator.serviceWorker.register(document.body.dataset.worker);
    if (!navigator.serviceWorker.controller) {
      await new Promise((resolve) => navigator.serviceWorker.addEventListener("controllerchange", resolve));
    }
    const loaded = performance.getEntriesByType("resource").map((entry) => new URL(entry.name).pathname);
    const icons = ["../saved.svg", "../unsent.svg"].map((path) => new URL(path, import.meta.url).pathname);
    const paths = new Set([location.pathname, ...icons, ...loaded.filter((path) => /\.(js|css|woff)$|^\/static/.test(path))]);
    await Promise.all([...paths].map(async (path) => (await caches.match(path, { ignoreVary: true })) ?? fetch(path)));
    document.body.dataset.offline = "ready";
  } catch {
    // Typing is kept without it; only a reload with no signal is not.
  }
}
