
const CHART_HEIGHT = 170;

// The labels under a horizontal axis, kept inside the picture, with a grid line each from `top` down.
function drawAxis(chart, marks, x, top, bottom) {
  const width = Number(chart.getAttribute("width"));
  for (const { value, text } of marks) {
    const half = (text.length * TICK_CHARACTER) / 2;
    svg(chart, "line", { class: "grid", x1: x(value), x2: x(value), y1: top, y2: bottom + 4 });
    const middle = Math.max(half, Math.min(x(value), width - half));
    svg(chart, "text", { x: middle, y: bottom + 16, "text-anchor": "middle" }, text);
  }
}

// An empty chart with both axes, and the scales from values to its pixels.
function frame(figure, [left, right], [low, high], wholeNumbers) {
  const width = widthOf(figure);
  const [top, bottom] = [10, CHART_HEIGHT - 22];
  const chart = svg(figure, "svg", {
    class: "chart", width, height: CHART_HEIGHT, role: "img", "aria-label": figure.textContent,
  });
  const heights = ticks(low, high, bottom - top, () => 24, wholeNumbers ? 1 : 0);
  const margin = 10 + TICK_CHARACTER * Math.max(3, ...heights.map((tick) => tick.text.length));
  const x = scale(left, right, margin, width - 10);
  const y = scale(low, high, bottom, top);
  for (const { value, text } of heights) {
    svg(chart, "line", { class: "grid", x1: margin - 4, x2: width - 10, y1: y(value), y2: y(value) });
    svg(chart, "text", { x: margin - 7, y: y(value) + 4, "text-anchor": "end" }, text);
  }
  drawAxis(chart, ticks(left, right, width - 10 - margin, beside), x, bottom, bottom);
  return { chart, x, y };
}

// All figures exist before any is drawn, as their number decides their width.
function figures(section, items, caption, draw) {
  const charts = find(`${section} .charts`);
  if (!charts) return;
  charts.replaceChildren();
  const made = items.map((item) => {
    const figure = html(charts, "figure");
    const [name, remark] = caption(item);
    html(html(figure, "figcaption", {}, `${name} `), "span", { class: "aside" }, remark);
    return figure;
  });
  made.forEach((figure, index) => draw(figure, items[index]));
}

function drawLevel(figure, points, [start, end]) {
  const heights = points.map(([, height]) => height);
  const low = heights.reduce((a, b) => Math.min(a, b), 0);
  const high = heights.reduce((a, b) => Math.max(a, b), 0);
  const range = [low, high > low ? high : 1];
  const { chart, x, y } = frame(figure, [start, end], range, heights.every(Number.isInteger));
  const steps = points.map(([time, height]) => `H${x(time).toFixed(1)}V${y(height).toFixed(1)}`).join("");
  svg(chart, "path", { class: "area", d: `M${x(start)} ${y(0)}${steps}H${x(end)}V${y(0)}z` });
  svg(chart, "path", { class: "level", d: `M${x(start)} ${y(heights[0] ?? 0)}${steps}H${x(end)}` });
  if (data.warm_up > start) {
    const size = { width: x(Math.min(data.warm_up, end)) - x(start), height: y(range[0]) - y(range[1]) };
    svg(svg(chart, "rect", { class: "warm-up", x: x(start), y: y(range[1]), ...size }), "title", {}, "Warm-up");
  }
}

function drawLevels() {
  const exact = !data.overview || find("#every-change").checked;
  const span = exact ? data.level_window : data.run;
  // The total over a type's objects often equals the level of its only object.
  const twins = (a, b) => b.name.endsWith(`.${a.name}`) && String(a.points) === String(b.points);
  const series = (exact ? data.levels : data.overview).series;
  const distinct = series.filter((level) => !series.some((other) => twins(other, level)));
  const caption = (level) => [
    [level, ...series.filter((other) => twins(level, other))].map(({ name }) => name).join(" = "),
    data.warm_up > span[0] ? "the warm-up is shaded" : "",
  ];
  figures("#levels", distinct, caption, (figure, level) => drawLevel(figure, level.points, span));
}

function drawHistogram(figure, [, { from, to, counts }, constant]) {
  // Equal observations have no spread, which one wide bin would suggest.
  const margin = Math.abs(constant) || 1;
  const range = constant === null ? [from, to] : [constant - margin, constant + margin];
  if (constant !== null) [from, to, counts] = [constant - margin / 30, constant + margin / 30, [Math.max(...counts)]];
  const { chart, x, y } = frame(figure, range, [0, Math.max(1, ...counts)], true);
  const edge = (bin) => from + ((to - from) * bin) / counts.length;
  const width = x(edge(1)) - x(from);
  counts.forEach((count, bin) => {
    const height = count && Math.max(1, y(0) - y(count));
    const place = { x: x(edge(bin)), y: y(0) - height, width: width > 4 ? width - 1 : width, height };
    const bar = svg(chart, "rect", { class: "bin", "data-count": count, ...place });
    svg(bar, "title", {}, `${constant ?? `${short(edge(bin))} to ${short(edge(bin + 1))}`}: ${count}`);
  });
}

function histogramCaption([name, { counts, below, above }, constant]) {
  const remarks = [`n = ${counts.reduce((a, b) => a + b, below + above)}`];
  if (constant !== null) remarks.push(`all equal to ${short(constant)}`);
  if (below) remarks.push(`${below} below the range`);
  if (above) remarks.push(`${above} above the range`);
  return [name, remarks.join(", ")];
}

onWidth(drawLevels);
onWidth(() => figures("#histograms", data.histograms.tallies, histogramCaption, drawHistogram));
all("#levels input").forEach((choice) => choice.addEventListener("change", drawLevels));
