// Follows a run, and shows its result once it has ended.
const EVERY_MS = 1000;
const box = document.querySelector("[data-state]");

async function follow() {
  try {
    const response = await fetch(box.dataset.state, { redirect: "manual" });
    const gone = response.type === "opaqueredirect" || response.status === 404;
    const state = gone ? { finished: true } : await response.json();
    if (state.finished) return location.reload();
    box.querySelector("progress").value = state.progress;
    say(state.message);
  } catch {
    say("The server does not answer. Trying again.");
  }
  setTimeout(follow, EVERY_MS);
}

// A screen reader would repeat a status that is set again.
function say(text) {
  const status = box.querySelector("[role=status]");
  if (status.textContent !== text) status.textContent = text;
}

setTimeout(follow, EVERY_MS);
