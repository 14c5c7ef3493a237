// Says "we hear you" when a device's first samples arrive.
const box = document.getElementById("heard");
const giveUpAt = Date.now() + 30 * 60 * 1000;

// The page may be the answer to a form, and reloading that would pair a second device.
history.replaceState(null, "", box.dataset.page);

async function listen() {
  try {
    if (!document.hidden) {
      box.dataset.heard = (await (await fetch(box.dataset.status)).json()).heard;
      for (const notice of box.children) notice.hidden = notice.dataset.when !== box.dataset.heard;
    }
  } catch {
    // The next try may get through.
  }
  if (box.dataset.heard !== "samples" && Date.now() < giveUpAt) setTimeout(listen, 2000);
}

if (box.dataset.heard !== "samples") setTimeout(listen, 2000);
