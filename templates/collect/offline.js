// Lets the recorder be reloaded with no network. The page says which files it is made of.
const CACHE = "recorder-1";

self.addEventListener("install", () => self.skipWaiting());
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));

self.addEventListener("message", (event) => {
  // Without cookies, so that the copy of the page names nobody.
  const requests = event.data.map((address) => new Request(address, { credentials: "omit" }));
  event.waitUntil(caches.open(CACHE).then((cache) => cache.addAll(requests)).catch(() => {}));
});

self.addEventListener("fetch", (event) => {
  if (event.request.method !== "GET") return;
  const copy = async () => (await caches.match(event.request, { ignoreVary: true })) ?? Response.error();
  event.respondWith(fetch(event.request).catch(copy));
});
