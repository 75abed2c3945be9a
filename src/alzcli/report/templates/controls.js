
// Apply the threshold and each drug's price to every draw, and write the results into the page.

function repriced(strategy, form) {
  const drugs = strategy.drugs.map(drug => {
    const {valueAsNumber: price, defaultValue} = form[drug.control];
    return {...drug, price, spent: price === Number(defaultValue) ? drug.spent : drug.units.map(units => units * price)};
  });
  const cost = strategy.cost.map((sum, draw) => drugs.reduce((sum, drug, at) => sum + (drug.spent[draw] - strategy.drugs[at].spent[draw]), sum));
  return {...strategy, drugs, cost};
}

function fillTables(code, reference, found) {
  const {strategies, cost, effect, benefit, first} = found, chances = found.chances();
  const rows = selector => document.querySelectorAll(`#${CSS.escape(selector + code)} tbody tr`);
  const fill = (row, from, texts) => texts.forEach((text, at) => row.cells[from + at].textContent = text);
  const even = (at, drug, toMatch) => {
    const price = found.breakEven(at, drug, toMatch);
    return price >= 0 ? `${number(price)} ${drug.unit}` : "none low enough";
  };
  rows("table-").forEach((row, at) => {
    fill(row, 2, [
      number(cost[at]),
      first[at] === at ? found.standing[at] : `identical to ${strategies[first[at]].name}`,
      at ? versus(cost[at], effect[at]) : "-",
      number(benefit[at]),
      first[at] === at ? percent(chances[at]) : "-",
      strategies[at].drugs.map(drug => even(at, drug)).join("; ") || "-",
    ]);
    row.classList.toggle("chosen", at === found.best());
  });
  rows("table-against-").forEach((row, at) => {
    const drug = strategies[at].drugs.at(-1);
    if (at === reference) return;
    fill(row, 1, [
      versus(difference(cost[at], cost[reference]), difference(effect[at], effect[reference])),
      number(benefit[at] - benefit[reference]),
      drug ? even(at, drug, benefit[reference]) : "-",
    ]);
  });
  rows("uncertainty-").forEach((row, at) => [strategies[at + 1].cost, found.benefits[at + 1]].forEach((draws, column) => {
    const [middle, bounds] = row.cells[2 + column].children;
    middle.textContent = number(mean(draws));
    if (bounds) bounds.textContent = interval(draws);
  }));
}

function update(form, data) {
  const inputs = [...form.querySelectorAll("input")], code = form.dataset.place;
  if (!inputs.every(input => input.valueAsNumber >= 0)) return;
  const found = decide(data.strategies.map(own => repriced(own, form)), form.threshold.valueAsNumber);

  const [opening, ...rest] = answer(data, found), paragraph = document.getElementById(`answer-${code}`);
  paragraph.firstChild.textContent = opening;
  paragraph.replaceChildren(paragraph.firstChild, ` ${rest.join(" ")}`);
  fillTables(code, data.reference, found);
  for (const image of document.getElementById(`uncertainty-${code}`).querySelectorAll("[data-chart]")) redraw(image, data, found);
  for (const notice of document.querySelectorAll("[data-changed]")) {
    if (notice.dataset.changed === code) notice.hidden = inputs.every(input => input.valueAsNumber === Number(input.defaultValue));
  }
}

for (const form of document.querySelectorAll("form[data-place]")) {
  const data = JSON.parse(document.getElementById(`data-${form.dataset.place}`).textContent);
  form.addEventListener("input", () => update(form, data));
  form.addEventListener("reset", () => setTimeout(update, 0, form, data));
  form.addEventListener("submit", event => event.preventDefault());
}
