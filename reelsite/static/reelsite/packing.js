// Ticks the pieces of a shipment as their labels are scanned.

const scan = document.getElementById("scan");
const pieces = [...document.querySelectorAll("[name=pieces]")];
// A wrong piece stays named, since the loader may scan the next without looking up.
const wrong = new Set();
// A page that comes back with a warning has the person's own ticks, which a scan must not clear.
let hasScanned = scan?.hasAttribute("data-chosen");

scan?.parentElement.removeAttribute("hidden");
scan?.focus();
scan?.addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  const code = scan.value.trim().toUpperCase();
  if (!code) return;
  const piece = pieces.find((box) => box.dataset.code === code);
  for (const box of hasScanned ? [] : pieces) box.checked = false;
  if (piece) piece.checked = true;
  else wrong.add(code);
  hasScanned = true;
  scan.value = "";
  scan.setAttribute("aria-invalid", !piece);
  const ticked = pieces.filter((box) => box.checked).length;
  document.getElementById("scanned").textContent = `${piece?.ariaLabel ?? "Wrong piece"}: ${ticked} of ${pieces.length} ticked.`;
  const warning = document.getElementById("wrong");
  warning.hidden = !wrong.size;
  warning.textContent = `Do not load ${[...wrong].join(", ")}: not waiting to be packed for this order.`;
});
