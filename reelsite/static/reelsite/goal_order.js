"use strict";

document.addEventListener("click", (event) => {
  const button = event.target.closest(".goal-order button");
  if (!button) return;
  const list = button.closest(".goal-order").querySelector("ol");
  const row = button.closest("li");
  if (button.dataset.move === "up") row.previousElementSibling?.before(row);
  if (button.dataset.move === "down") row.nextElementSibling?.after(row);
  for (const goal of button.dataset.order?.split(" ") ?? []) {
    const box = list.querySelector(`input[value="${goal}"]`);
    box.checked = true;
    list.append(box.closest("li"));
  }
  // Moving a row takes the keyboard's focus off its button.
  button.focus();
});
