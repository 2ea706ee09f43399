// The risk map. Cases and the units most at risk are plotly.js markers. All the rest, perhaps a million, are painted
// into a picture behind them whenever the view changes.

const riskColours = [[0, "#fde9a8"], [0.4, "#f5a83a"], [0.7, "#d55e00"], [1, "#6b1400"]];

// Little-endian pairs of 16-bit steps across the extent.
function unpack(packed, [left, bottom, right, top]) {
  const steps = new Uint16Array(Uint8Array.from(atob(packed), letter => letter.charCodeAt(0)).buffer);
  return Float64Array.from(steps, (step, i) => (i % 2 ? bottom + (top - bottom) * step / 65535 : left + (right - left) * step / 65535));
}

function backdrop(element, others, culled) {
  const [left, right] = element.layout.xaxis.range;
  const [bottom, top] = element.layout.yaxis.range;
  const canvas = Object.assign(document.createElement("canvas"), { width: 2 * element.clientWidth, height: 2 * element.clientHeight });
  const pen = canvas.getContext("2d");
  const visible = places => {
    const found = [];
    for (let i = 0; i < places.length; i += 2) {
      const x = (places[i] - left) / (right - left), y = (top - places[i + 1]) / (top - bottom);
      if (x >= 0 && x <= 1 && y >= 0 && y <= 1) found.push([x * canvas.width, y * canvas.height]);
    }
    return found;
  };

  const dots = visible(others);
  const size = dots.length > 30000 ? 2 : dots.length > 2000 ? 3.5 : 6;
  pen.fillStyle = "#c2cad3";
  for (const [x, y] of dots) pen.fillRect(x - size / 2, y - size / 2, size, size);
  pen.fillStyle = colour("soft");
  for (const [x, y] of visible(culled)) {
    pen.fillRect(x - size, y - 1, 2 * size, 2);
    pen.fillRect(x - 1, y - size, 2, 2 * size);
  }

  return { source: canvas.toDataURL(), xref: "x", yref: "y", x: left, y: top, sizex: right - left, sizey: top - bottom, sizing: "stretch", layer: "below" };
}

async function drawMap(figure, spec) {
  const element = figure.querySelector(".plot");
  const [others, culled] = [spec.others, spec.culled].map(packed => unpack(packed, spec.extent));
  const markers = (units, marker) => ({
    x: units.x,
    y: units.y,
    hovertext: units.id.map((id, i) => `<b>${asText(id)}</b><br>${asText(units.text[i])}`),
    hoverinfo: "text",
    mode: "markers",
    marker,
  });

  // Risks span orders of magnitude, so colour and size follow their logarithm.
  const { risky } = spec;
  const level = risky.risk.map(risk => Math.max(-2, Math.log10(risk)));
  const shrink = spec.removed.id.length + spec.active.id.length > 1000 ? 0.7 : 1;
  const colorbar = {
    orientation: "h", x: 0.5, y: 0, yref: "container", yanchor: "bottom", ypad: 4, thickness: 8, len: 0.8, outlinewidth: 0,
    tickvals: [0.01, 0.03, 0.1, 0.3, 1].map(Math.log10), ticktext: ["1%", "3%", "10%", "30%", "100%"],
    title: { text: spec.measure, side: "bottom", font: { size: 11.5 } },
  };
  const traces = [
    markers(risky, {
      color: level, size: level.map(each => shrink * (11 + 3.5 * each)), cmin: -2, cmax: 0, colorscale: riskColours, colorbar,
      opacity: 0.95, line: { color: "#6b140055", width: 0.5 },
    }),
    markers(spec.removed, { symbol: "square-open", size: 4.5 * shrink, color: colour("observed"), opacity: 0.75 }),
    markers(spec.active, { symbol: "square", size: 7 * shrink, color: colour("observed"), line: { color: "#fff", width: 1 } }),
  ];

  const [left, bottom, right, top] = spec.view;
  const frame = { showgrid: false, zeroline: false, showline: true, mirror: true, linecolor: colour("rule"), automargin: true, nticks: 6, exponentformat: "none" };
  const touch = matchMedia("(pointer: coarse)").matches;
  await plot(
    element,
    traces,
    {
      xaxis: { ...frame, range: [left, right] },
      yaxis: { ...frame, range: [bottom, top], scaleanchor: "x", scaleratio: spec.stretch },
      meta: 90,
      hovermode: "closest",
      dragmode: touch ? false : "pan",
      margin: { l: 8, r: 2, t: 26, b: 8 },
      modebar: { bgcolor: "#fff", color: colour("muted"), activecolor: colour("text") },
    },
    { displayModeBar: true, modeBarButtons: [["zoom2d", "pan2d", "zoomIn2d", "zoomOut2d", "resetScale2d"]], doubleClick: "reset" });

  const repaint = () => Plotly.relayout(element, { images: [backdrop(element, others, culled)] });
  element.on("plotly_relayout", change => change.images || repaint());
  await repaint();

  const table = document.querySelector(".mapped tbody");
  table?.addEventListener("click", ({ target }) => {
    const i = risky.id.indexOf(target.closest("tr").cells[0].textContent);
    if (i < 0) return;
    const [x, y, reach] = [risky.x[i], risky.y[i], Math.max(right - left, top - bottom) / 12];
    Plotly.relayout(element, {
      "xaxis.range": [x - reach * spec.stretch, x + reach * spec.stretch],
      "yaxis.range": [y - reach, y + reach],
      annotations: [{ x, y, text: asText(risky.id[i]), arrowhead: 0, arrowwidth: 1, standoff: 6, bgcolor: "#fff", font: { color: colour("text"), size: 12 } }],
    });
    figure.scrollIntoView({ block: "nearest" });
  });
}
