// Ticks the pieces of a shipment as their labels are scanned.

const scan = document.getElementById("scan");
const pieces = [...document.querySelectorAll("[name=pieces]")];
let hasScanned = false;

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
  hasScanned = true;
  scan.value = "";
  scan.setAttribute("aria-invalid", !piece);
  const ticked = pieces.filter((box) => box.checked).length;
  document.getElementById("scanned").textContent = piece
    ? `${piece.ariaLabel}: ${ticked} of ${pieces.length} ticked.`
    : `Wrong piece: ${code} does not wait to be packed for this order.`;
});
