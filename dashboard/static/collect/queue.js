// Chunks wait in IndexedDB until the server has them, so they outlive a lost network and a reload.
const FORMAT_VERSION = 1;
const STORE = "chunks";

const done = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

export class Queue extends EventTarget {
  sentS = Number(localStorage.getItem("recorder-sent-s"));
  waitingS = 0;
  offline = false;
  refusal = "";
  #database;
  #sessions;
  #sending = false;
  #retry;

  static async open(sessionsAddress) {
    const queue = new Queue();
    const request = indexedDB.open("actidote-recorder", FORMAT_VERSION);
    request.onupgradeneeded = () => request.result.createObjectStore(STORE, { keyPath: "id", autoIncrement: true });
    queue.#database = await done(request);
    queue.#sessions = sessionsAddress;
    await queue.#each((item) => {
      queue.waitingS += item.seconds;
      queue.refusal ||= item.refusal ?? "";
    });
    addEventListener("online", () => queue.send());
    return queue;
  }

  // An item is { token, session, seconds, number, body }; one without a number finishes its session.
  async add(item) {
    this.waitingS += item.seconds;
    try {
      await this.#write((store) => store.add(item));
    } catch (error) {
      this.waitingS -= item.seconds;
      throw error;
    }
    if (!this.offline) this.send();
  }

  startCounting() {
    this.#countSent(-this.sentS);
  }

  // Under the phone's present token, which is the cure when the former one was revoked.
  async sendRefusedAgain(token) {
    await this.#each((item, cursor) => item.refusal && cursor.update({ ...item, token, refusal: "" }));
    this.refusal = "";
    this.send();
  }

  async discardRefused() {
    await this.#each((item, cursor) => {
      if (!item.refusal) return;
      cursor.delete();
      this.waitingS -= item.seconds;
    });
    this.refusal = "";
    this.#changed();
  }

  async send() {
    if (this.#sending) return;
    this.#sending = true;
    clearTimeout(this.#retry);
    try {
      for (let item = await this.#after(0); item; item = await this.#after(item.id)) {
        if (!item.refusal) await this.#deliver(item);
      }
    } catch {
      this.offline = true;
      this.#retry = setTimeout(() => this.send(), 3000);
    }
    this.#sending = false;
    this.#changed();
  }

  async #deliver(item) {
    const call = (method, route, body) =>
      fetch(this.#sessions + route, {
        method,
        body,
        credentials: "omit",
        headers: { Authorization: `Bearer ${item.token}`, "Content-Type": "application/json" },
        signal: AbortSignal.timeout?.(30000),
      });
    const put = () =>
      item.number === undefined
        ? call("POST", `${item.session}/finish/`, item.body)
        : call("PUT", `${item.session}/chunks/${item.number}/`, item.body);
    const open = () => call("POST", "", JSON.stringify({ id: item.session }));
    let response = item.number === 0 ? await open() : null;
    if (!response || response.ok) response = await put();
    if (response.status === 404 && (await open()).ok) response = await put();
    if (response.status >= 500 || [408, 429].includes(response.status)) throw new Error("try later");
    const answer = await response.json(); // A Wi-Fi sign-in page answers 200 too, but not with JSON.
    this.offline = false;
    if (response.ok) {
      await this.#write((store) => store.delete(item.id));
      this.waitingS -= item.seconds;
      this.#countSent(item.seconds);
    } else {
      this.refusal = answer.detail ?? `The server answered ${response.status}.`;
      await this.#write((store) => store.put({ ...item, refusal: this.refusal }));
    }
    this.#changed();
  }

  #after(id) {
    return done(this.#database.transaction(STORE).objectStore(STORE).get(IDBKeyRange.lowerBound(id, true)));
  }

  #write(change) {
    return new Promise((resolve, reject) => {
      const transaction = this.#database.transaction(STORE, "readwrite", { durability: "strict" });
      change(transaction.objectStore(STORE));
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error);
    });
  }

  #each(visit) {
    return this.#write((store) => {
      store.openCursor().onsuccess = ({ target: { result: cursor } }) => {
        if (cursor) visit(cursor.value, cursor);
        cursor?.continue();
      };
    });
  }

  #countSent(seconds) {
    this.sentS += seconds;
    localStorage.setItem("recorder-sent-s", this.sentS);
  }

  #changed() {
    this.dispatchEvent(new Event("change"));
  }
}
