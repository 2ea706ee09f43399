// Turns the layers of a Chart into plotly.js traces.

const style = getComputedStyle(document.documentElement);
const colour = (name, alpha = "") => style.getPropertyValue(`--${name}`).trim() + alpha;

// plotly.js reads a little HTML in its labels, and users' names must stay text.
const asText = text => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

function say(value, percent) {
  if (value === null) return "–";
  if (percent) return `${say(100 * value)}%`;
  const size = Math.abs(value);
  if (size > 0 && size < 1e-3) return value.toExponential(2);
  return value.toLocaleString("en", size >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 });
}

function axis(spec, more) {
  return {
    ...(spec.title && { title: { text: asText(spec.title), standoff: 6, font: { size: 11.5 } } }),
    automargin: true,
    zeroline: false,
    gridcolor: "#edf0f3",
    linecolor: "#c5cdd6",
    exponentformat: "power",
    minexponent: 4,
    separatethousands: true,
    ...(spec.log && { type: "log", minexponent: 3, minorloglabels: "complete" }),
    ...(spec.percent && { tickformat: "~%" }),
    ...(spec.zero && { rangemode: "tozero" }),
    ...(spec.range && { range: spec.log ? spec.range.map(Math.log10) : spec.range }),
    ...more,
  };
}

// Given only powers of ten, a logarithmic axis stays legible in a small panel.
function decades(values) {
  const logs = values.filter(value => value > 0).map(Math.log10);
  const span = Math.max(...logs) - Math.min(...logs);
  return span > 1.5 ? { dtick: Math.ceil(span / 4) } : {};
}

// Counts are written out in full. Only the very small and the vast get a power of ten.
const inFull = values => values.some(value => Math.abs(value) >= 1) && values.every(value => Math.abs(value) < 1e10) && { exponentformat: "none" };

// Over a short span, plotly.js would put labels between whole days.
function wholeDays(xs, ticks) {
  const day = typeof xs[0] === "string" ? 86400000 : 1;
  const days = xs.map(x => (day > 1 ? Date.parse(x) / day : x));
  return days.every(Number.isInteger) && Math.max(...days) - Math.min(...days) < ticks && { dtick: day };
}

// A long name is cut short, to leave room for the chart. Pointing at its row shows all of it.
function categories(labels, width) {
  const most = Math.round(width / 14);
  const ticktext = labels.map(label => asText(label.length > most ? `${label.slice(0, most - 1)}…` : label));
  return axis({}, { tickvals: labels.map((_, i) => i), ticktext, range: [labels.length - 0.5, -0.5], showgrid: false });
}

// The room that each label along the bottom needs is kept in the layout's `meta`, for when the chart changes size.
const ticksAcross = (element, room) => Math.max(3, Math.round(element.clientWidth / room));

function plot(element, traces, layout, config) {
  layout.xaxis.nticks = ticksAcross(element, layout.meta);
  const base = {
    font: { family: style.fontFamily, size: 11, color: colour("soft") },
    margin: { l: 8, r: 12, t: 8, b: 8, pad: 3 },
    paper_bgcolor: "rgba(0,0,0,0)",
    plot_bgcolor: "rgba(0,0,0,0)",
    hoverlabel: { bgcolor: "#fff", bordercolor: colour("rule"), font: { color: colour("text"), size: 12 } },
    showlegend: false,
    // A finger on a chart should scroll the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
  };
  return Plotly.react(element, traces, { ...base, ...layout }, { displayModeBar: false, displaylogo: false, showTips: false, ...config });
}

function band(layer, low, high, alpha) {
  const edge = { x: layer.x, mode: "lines", line: { width: 0 }, hoverinfo: "skip" };
  return low ? [{ ...edge, y: low }, { ...edge, y: high, fill: "tonexty", fillcolor: colour(layer.ink, alpha) }] : [];
}

function whiskers(layer) {
  return {
    type: "data",
    array: layer.high.map((high, i) => high - layer.y[i]),
    arrayminus: layer.low.map((low, i) => layer.y[i] - low),
    color: colour(layer.ink),
    thickness: 2,
    width: 0,
  };
}

function tracesOf(layer, spec) {
  if (layer.shape === "span") return [];
  const ink = colour(layer.ink);
  const percent = (layer.shape === "ranges" ? spec.x : spec.y).percent;
  const interval = i => (layer.low ? ` (${say(layer.low[i], percent)} to ${say(layer.high[i], percent)})` : "");
  const hovertext = layer.y.map((y, i) => `${asText(layer.label?.[i] ?? layer.name)}: <b>${say(y, percent)}</b>${interval(i)}`);
  const trace = { x: layer.x, y: layer.y, hovertext, hovertemplate: "%{hovertext}<extra></extra>", marker: { color: ink, size: 8 } };
  switch (layer.shape) {
    case "bars":
      return [{ ...trace, type: "bar", zorder: 1, marker: { color: colour(layer.ink, "d8") } }];
    case "points": {
      const marker = layer.ink === "alarm" ? { size: 10, symbol: "triangle-up" } : { size: layer.y.length > 80 ? 3 : 5 };
      return [{ ...trace, mode: "markers", marker: { color: ink, ...marker }, cliponaxis: false, zorder: 3 }];
    }
    case "ranges":
      return [{ ...trace, x: layer.y, y: layer.y.map((_, i) => i), mode: "markers", error_x: whiskers(layer), cliponaxis: false }];
    default:
      if (layer.x.length === 1) return [{ ...trace, mode: "markers", ...(layer.low && { error_y: whiskers(layer) }) }];
      return [
        ...band(layer, layer.low, layer.high, "2e"),
        ...band(layer, layer.innerLow, layer.innerHigh, "40"),
        { ...trace, mode: "lines", zorder: 2, line: { color: ink, width: 1.8 } },
      ];
  }
}

function drawChart(figure, spec) {
  const element = figure.querySelector(".plot");
  const dotted = { color: colour("soft"), width: 1, dash: "dot" };
  const across = { xref: "paper", x0: 0, x1: 1 };
  const shapes = spec.layers
    .filter(layer => layer.shape === "span")
    .map(layer => ({ type: "rect", ...across, y0: layer.from, y1: layer.to, fillcolor: colour(layer.ink, "30"), line: { width: 0 }, layer: "below" }));
  const annotations = [];
  if (spec.level !== undefined) shapes.push({ type: "line", ...across, y0: spec.level, y1: spec.level, line: dotted });
  if (spec.today !== undefined) {
    shapes.push({ type: "line", yref: "paper", y0: 0, y1: 1, x0: spec.today, x1: spec.today, line: dotted });
    if (!figure.matches(".panel")) annotations.push({ text: "Today", x: spec.today, yref: "paper", y: 1, xanchor: "left", showarrow: false });
  }

  const all = field => spec.layers.flatMap(layer => layer[field] ?? []);
  const ys = [...all("low"), ...all("y"), ...all("high")];
  const xs = [...new Set(all("x"))];
  const dated = typeof xs[0] === "string";
  const ranges = spec.layers[0].shape === "ranges";
  const room = dated ? 85 : 65;
  const xaxis = axis(spec.x, {
    showgrid: ranges,
    showline: true,
    tickangle: 0,
    ...(dated && { type: "date", tickformat: "%-d %b", hoverformat: "%a %-d %b %Y" }),
    ...(!dated && { hoverformat: ".4~g" }),
    ...(!ranges && wholeDays(xs, ticksAcross(element, room))),
    ...(spec.x.log ? decades(ranges ? ys : xs) : !dated && inFull(ranges ? ys : xs)),
    showspikes: !ranges,
    spikethickness: 1,
    spikecolor: colour("muted"),
  });
  const yaxis = ranges
    ? categories(spec.layers[0].label, element.clientWidth)
    : axis(spec.y, { nticks: 6, ...(spec.y.log ? decades(spec.y.range ?? ys) : inFull(ys)) });
  const traces = spec.layers.flatMap(layer => tracesOf(layer, spec));
  return plot(element, traces, { xaxis, yaxis, shapes, annotations, meta: room, barmode: "stack", bargap: 0.15, hovermode: ranges ? "closest" : "x unified" });
}

// Each panel starts on a pair that the page chose, and the reader may pick any other.
function drawPairs(card, { names, draws, logs }) {
  return Promise.all([...card.querySelectorAll(".panel")].map(panel => {
    const [up, along] = panel.querySelectorAll("select");
    const side = ({ selectedIndex: i }) => axis({ title: names[i], log: logs[i] }, { nticks: 5, tickangle: 0, ...(logs[i] ? decades(draws[i]) : inFull(draws[i])) });
    const draw = () => plot(
      panel.querySelector(".plot"),
      [{ x: draws[along.selectedIndex], y: draws[up.selectedIndex], mode: "markers", marker: { color: colour("estimated", "66"), size: 4 }, hoverinfo: "x+y" }],
      { xaxis: side(along), yaxis: side(up), meta: 80 });
    up.onchange = along.onchange = draw;
    return draw();
  }));
}
