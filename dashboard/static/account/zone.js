// Suggests the browser's time zone: chosen outright on a first form, and otherwise offered on a button.
"use strict";

for (const select of document.querySelectorAll("select[data-suggest-zone]")) {
  const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
  const option = [...select.options].find((each) => each.value === zone);
  if (!option || option.selected) continue;
  if (select.dataset.suggestZone === "choose") {
    option.selected = true;
    continue;
  }
  const button = document.createElement("button");
  button.type = "button";
  button.className = "suggestion";
  button.textContent = `Use this device’s zone, ${option.text}`;
  button.addEventListener("click", () => {
    option.selected = true;
    select.focus();
    button.remove();
  });
  select.after(button);
}
