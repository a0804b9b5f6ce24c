
// Draws each row's interval from the exact figures that the row holds.
function drawIntervals(table, pixels) {
  const figure = (row, selector) => JSON.parse(row.querySelector(selector).title);
  const rows = all("tbody tr", table).map((row) => ({
    plot: row.querySelector(".plot"), mean: figure(row, ".mean"), half: figure(row, ".half-width") ?? 0,
  }));
  const known = rows.filter((row) => row.mean !== null);
  if (!known.length) return;
  const isDifference = table.classList.contains("differences");
  const ends = known.flatMap(({ mean, half }) => [mean - half, mean + half]).concat(isDifference ? [0] : []);
  const [least, most] = [Math.min(...ends), Math.max(...ends)];
  const margin = (most - least) * 0.08 || Math.abs(most) * 0.1 || 1;
  const x = scale(least - margin, most + margin, 4, 92);
  const marks = ticks(least - margin, most + margin, pixels * 0.88, (text) => text.length * TICK_CHARACTER + 12);
  const put = (parent, kind, value, text) => {
    const element = html(parent, "span", { class: kind }, text);
    element.style.left = `${x(value)}%`;
    return element;
  };
  all(".plot, .axis", table).forEach((cell) => cell.replaceChildren());
  marks.forEach(({ value, text }) => put(table.querySelector(".axis"), "label", value, text));
  for (const { plot, mean, half } of rows) {
    marks.forEach(({ value }) => put(plot, isDifference && value === 0 ? "zero" : "tick", value));
    if (mean === null) continue;
    put(plot, "range", mean - half).style.width = `${x(mean + half) - x(mean - half)}%`;
    put(plot, "dot", mean);
  }
}

function drawAllIntervals() {
  const tables = all("article:not([hidden]) .intervals");
  const widths = tables.map((table) => table.querySelector(".axis").clientWidth);
  tables.forEach((table, index) => drawIntervals(table, widths[index]));
}

onWidth(drawAllIntervals);
find("#filter").addEventListener("input", ({ target }) => {
  const wanted = target.value.trim().toLowerCase();
  all("[data-statistic]").forEach((item) => (item.hidden = !item.dataset.statistic.toLowerCase().includes(wanted)));
  drawAllIntervals();
});
