"use strict";
const filter = document.getElementById("filter");
const search = filter.querySelector("[type=search]");
const chunks = [...document.querySelectorAll(".chunk")].map((element) => ({element, rows: [...element.children]}));
const texts = new Map();

function matches(row, verdicts, words) {
  if (!verdicts.has(row.dataset.verdict)) return false;
  if (words.length > 0 && !texts.has(row)) texts.set(row, row.textContent.toLowerCase());
  return words.every((word) => texts.get(row).includes(word));
}

function apply() {
  const verdicts = new Set([...filter.querySelectorAll(":checked")].map((box) => box.value));
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  let total = 0;
  for (const {element, rows} of chunks) {
    let shown = 0;
    for (const row of rows) {
      const isShown = matches(row, verdicts, words);
      if (row.hidden === isShown) row.hidden = !isShown;
      shown += isShown;
    }
    element.hidden = shown === 0;
    total += shown;
  }
  filter.querySelector("output").value = `${total} shown`;
}

filter.addEventListener("input", apply);
filter.hidden = false;
apply();
