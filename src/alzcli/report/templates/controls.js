"use strict";
// The threshold and the drug's price, applied to each draw as economics/ applies them.

const mean = values => values.reduce((sum, value) => sum + value, 0) / values.length;

function number(value, figures = 3) {
  value = Number(value.toPrecision(figures));
  for (const [size, word] of [[1e12, "tn"], [1e9, "bn"], [1e6, "M"]]) {
    if (Math.abs(value) >= size) return number(value / size, figures) + word;
  }
  if (Math.abs(value) < 0.005) return "0";
  const places = Math.min(Math.max(figures - 1 - Math.floor(Math.log10(Math.abs(value))), 0), 3);
  return value.toLocaleString("en-US", {minimumFractionDigits: places, maximumFractionDigits: places});
}

function standings(cost, effect) {
  const words = cost.map(() => "dominated"), kept = [];
  const icer = (cheaper, dearer) => (cost[dearer] - cost[cheaper]) / (effect[dearer] - effect[cheaper]);
  for (const at of [...cost.keys()].sort((a, b) => cost[a] - cost[b] || effect[b] - effect[a])) {
    if (kept.length && effect[at] <= effect[kept.at(-1)]) continue;
    while (kept.length > 1 && icer(kept.at(-2), kept.at(-1)) > icer(kept.at(-1), at)) {
      words[kept.pop()] = "extendedly dominated";
    }
    words[at] = kept.length ? number(icer(kept.at(-1), at)) : "cheapest";
    kept.push(at);
  }
  return words;
}

function versus(cost, effect) {
  if (cost === 0 && effect === 0) return "the same";
  if (cost >= 0 && effect <= 0) return "dominated";
  if (cost <= 0 && effect >= 0) return "dominant";
  return cost > 0 ? number(cost / effect) : `saves ${number(cost / effect)} a QALY lost`;
}

// For each strategy, the first that has the same results in every draw: usually itself.
function firstAlike(results) {
  const alike = (one, other) => one.every((value, at) => Math.abs(value - other[at]) <= 1e-10 * Math.abs(other[at]));
  return results.map(own => results.findIndex(other => alike(other, own)));
}

function chances(benefits, distinct) {
  const wins = benefits.map(() => 0);
  benefits[0].forEach((_, draw) => {
    const most = Math.max(...distinct.map(at => benefits[at][draw]));
    const best = distinct.filter(at => benefits[at][draw] === most);
    for (const at of best) wins[at] += 1 / best.length;
  });
  return wins.map(count => count / benefits[0].length);
}

function update(form, strategies) {
  const threshold = form.threshold.valueAsNumber, price = form.price?.valueAsNumber;
  if (!(threshold >= 0) || price < 0) return;
  const spent = drug => drug.key === form.drug.value && price >= 0
    ? drug.units.map(units => units * price) : drug.spent;
  const costs = strategies.map(({cost, drugs}) => drugs.reduce(
    (sum, drug) => spent(drug).map((now, draw) => sum[draw] + (now - drug.spent[draw])), cost));
  const benefits = strategies.map(({qalys}, at) => qalys.map((gain, draw) => threshold * gain - costs[at][draw]));
  const cost = costs.map(mean), effect = strategies.map(({qalys}) => mean(qalys)), benefit = benefits.map(mean);
  const first = firstAlike(strategies.map(({qalys}, at) => [...costs[at], ...qalys]));
  const distinct = first.filter((own, at) => own === at), chosen = distinct.reduce((a, b) => benefit[b] > benefit[a] ? b : a);
  const standing = standings(first.map(at => cost[at]), first.map(at => effect[at])), best = chances(benefits, distinct);

  document.querySelectorAll(`#table-${form.dataset.place} tbody tr`).forEach((row, at) => {
    const prices = strategies[at].drugs.map(drug => {
      const even = (benefit[at] + mean(spent(drug))) / mean(drug.units);
      return even >= 0 ? `${number(even)} ${drug.unit}` : "none low enough";
    });
    const cells = {
      cost: number(cost[at]),
      standing: first[at] === at ? standing[at] : `identical to ${strategies[first[at]].name}`,
      versus: at ? versus(cost[at], effect[at]) : "-",
      benefit: number(benefit[at]),
      best: first[at] === at ? `${Math.floor(100 * best[at] + 0.5)}%` : "-",
      even: prices.join("; ") || "-",
    };
    for (const [name, text] of Object.entries(cells)) row.querySelector(`.${name}`).textContent = text;
    row.classList.toggle("chosen", at === chosen);
  });
}

for (const form of document.querySelectorAll("form[data-place]")) {
  const strategies = JSON.parse(document.getElementById(`data-${form.dataset.place}`).textContent);
  form.addEventListener("input", () => update(form, strategies));
  form.addEventListener("submit", event => event.preventDefault());
}
