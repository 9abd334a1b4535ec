// Sends a file's own time with it, and shows an import's progress. The pages work without this.

const status = () => document.getElementById("import-status");

function show(words, done, total) {
  status().hidden = false;
  status().querySelector("span").textContent = words;
  const bar = status().querySelector("progress");
  if (total) Object.assign(bar, { max: total, value: done });
}

// A change to how the file is read shows its effect at once.
document.addEventListener("change", ({ target }) => {
  if (target.matches("[name=same_name], [name=full_count]")) target.form.submit();
});

document.addEventListener("change", ({ target }) => {
  const file = target.dataset.mostBytes && target.files[0];
  if (!file) return;
  target.form.elements.saved_at.value = file.lastModified;
  const most = Number(target.dataset.mostBytes);
  target.setCustomValidity(file.size > most ? `The file is larger than ${most / 2 ** 20} MB, the limit.` : "");
  target.reportValidity();
});

async function follow(form, body) {
  const response = await fetch(form.action, { method: "POST", body, headers: { Accept: "text/event-stream" } });
  // Anything else is a page: the form has an error, or the session has ended.
  if (response.headers.get("Content-Type") !== "text/event-stream") return "page";
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let received = "";
  for (let part = await reader.read(); !part.done; part = await reader.read()) {
    received += part.value;
    const [done, total] = (received.split("\n").at(-2) ?? "").split(" ").map(Number);
    if (total) show(`Written ${done.toLocaleString("en")} of ${total.toLocaleString("en")}…`, done, total);
  }
  return received.trim().split("\n").at(-1);
}

document.addEventListener("submit", async (event) => {
  const { target: form, submitter } = event;
  if (!form.contains(status())) return;
  if (submitter?.name !== "confirm") return show("Reading the file…");
  event.preventDefault();
  const body = new FormData(form, submitter);
  submitter.disabled = true;
  show("Checking against the ledger…");
  const ending = await follow(form, body).catch(() => "lost");
  if (ending === "end") return location.assign(form.action);
  if (ending === "page") return form.submit();
  status().querySelector("progress").hidden = true;
  show(
    ending.startsWith("failed")
      ? `The import failed, and nothing was changed. ${ending.slice("failed ".length) || "The server's log has the cause."}`
      : "The connection was lost. Reload this page to see whether the import went through.",
  );
});

// Coming back to a page must not find it still busy.
window.addEventListener("pageshow", () => status()?.setAttribute("hidden", ""));
