// Draws the figures from the top down, leaving the page free to scroll between them.

const painters = { chart: drawChart, pairs: drawPairs, map: drawMap };
const waiting = [...document.querySelectorAll("[data-draw]")];

// One figure's failure is reported, and spares the rest.
async function drawNext() {
  const figure = waiting.shift();
  try {
    await painters[figure.dataset.draw](figure, JSON.parse(figure.querySelector(":scope > script").textContent));
  } catch (error) {
    reportError(error);
  }
}

function refit() {
  for (const element of document.querySelectorAll(".js-plotly-plot")) {
    const { clientWidth: width, clientHeight: height } = element;
    const svg = element.querySelector("svg");
    if (Math.abs(svg.getAttribute("width") - width) > 1 || Math.abs(svg.getAttribute("height") - height) > 1) {
      Plotly.relayout(element, { width, height, "xaxis.nticks": ticksAcross(element, element.layout.meta) });
    }
  }
}

let settling;
addEventListener("resize", () => {
  clearTimeout(settling);
  settling = setTimeout(refit, 150);
});

addEventListener("beforeprint", () => {
  document.documentElement.classList.add("printing");
  while (waiting.length > 0) drawNext();
  refit();
});

addEventListener("afterprint", () => {
  document.documentElement.classList.remove("printing");
  refit();
});

(async () => {
  while (waiting.length > 0) {
    await drawNext();
    await new Promise(resolve => setTimeout(resolve));
  }

  document.documentElement.dataset.drawn = "all";
})();
