// Conveniences only: every page works without them. Listeners sit on the document, so they survive htmx swaps.

const openMenus = () => document.querySelectorAll("details.menu[open]");

document.addEventListener("click", ({ target }) => {
  if (target.closest("[data-print]")) window.print();
  for (const menu of openMenus()) menu.open = menu.contains(target);
  if (!target.dataset.openAll) return;
  const open = target.textContent === "Open all";
  for (const details of document.querySelectorAll(target.dataset.openAll)) details.open = open;
  target.textContent = open ? "Close all" : "Open all";
});

document.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  for (const menu of openMenus()) {
    menu.open = false;
    menu.querySelector("summary").focus();
  }
});

document.addEventListener("change", ({ target }) => {
  if (!target.dataset.tickAll) return;
  for (const box of document.querySelectorAll("input[type=checkbox]:enabled")) {
    if (box.form === target.form && box.name === target.dataset.tickAll) box.checked = target.checked;
  }
});

document.addEventListener("submit", (event) => {
  const question = event.submitter?.dataset.confirm ?? event.target.dataset.confirm;
  if (question && !window.confirm(question)) event.preventDefault();
  // Approving a whole week takes some seconds: show that, and take no second click.
  setTimeout(() => {
    if (event.target.method === "post" && !event.defaultPrevented) event.submitter?.setAttribute("aria-busy", true);
  });
});

window.addEventListener("pageshow", () => {
  for (const button of document.querySelectorAll("button[aria-busy]")) button.removeAttribute("aria-busy");
});

let lastPoll = "";

document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (detail.target.id !== "live") return;
  const answered = new URL(detail.xhr.responseURL);
  const elsewhere = answered.pathname !== location.pathname;
  // Sent on to a finished plan, or to the login: that is a page, not a part of this one.
  if (elsewhere) location.assign(answered);
  // With no news, leave alone whatever the reader has selected or scrolled to.
  if (elsewhere || detail.serverResponse === lastPoll) detail.shouldSwap = false;
  lastPoll = detail.serverResponse;
});
