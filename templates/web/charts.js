// Shows a chart's values under the pointer, or under the arrow keys. Each page is complete without this.
"use strict";

const plots = new Map();

// A chart lists its points in its own SVG, which the browser has fetched already.
function plotAt(address) {
  if (!plots.has(address)) {
    const loading = fetch(address).then((reply) => reply.text()).then(readPlot);
    plots.set(address, loading.catch(() => void plots.delete(address)));
  }
  return plots.get(address);
}

function readPlot(svg) {
  const tag = svg.slice(0, svg.indexOf(">", svg.indexOf("<svg")) + 1);
  const root = new DOMParser().parseFromString(`${tag}</svg>`, "image/svg+xml").documentElement;
  const { box, lines } = JSON.parse(root.getAttribute("data-plot"));
  const [, , width, height] = root.getAttribute("viewBox").split(" ").map(Number);
  const places = [...new Set(lines.flatMap((line) => line.points.map(([x]) => x)))].sort((a, b) => a - b);
  return { box, lines, width, height, places };
}

function element(tag, className, style = {}, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  Object.assign(made.style, style);
  made.append(...children);
  return made;
}

function marks(plot, x, { xUnit, yUnit, dots }) {
  const across = (value) => `${(100 * value) / plot.width}%`;
  const down = (value) => `${(100 * value) / plot.height}%`;
  const [left, top, right, bottom] = plot.box;
  const found = plot.lines.flatMap((line) => line.points.filter(([own]) => own === x).map((point) => [line, point]));
  const [, [, , place]] = found[0];
  const unit = xUnit && place !== "1" ? `${xUnit}s` : xUnit;
  const side = x < (left + right) / 2 ? { left: across(x) } : { right: across(plot.width - x) };
  const rows = found.map(([{ label, colour }, [, , , value]]) =>
    element("p", "", {}, element("i", "key", { background: colour }), `${label} `, element("b", "", {}, value + yUnit)),
  );
  return [
    element("i", "guide", { left: across(x), top: down(top), height: down(bottom - top) }),
    ...(dots ? found : []).map(([line, [, y]]) => element("i", "dot", { left: across(x), top: down(y), background: line.colour })),
    element("div", "values", { ...side, top: down(top) }, element("p", "place", {}, `${place} ${unit}`), ...rows),
  ];
}

function makeReadable(chart) {
  const image = chart.querySelector("img");
  const picture = image.parentElement;
  const reading = element("div", "reading");
  reading.setAttribute("role", "status");
  picture.after(element("div", "plot"));
  picture.nextSibling.append(picture, reading);
  image.tabIndex = 0;
  let index = -1;
  let turn = 0;

  async function show(choose) {
    const own = ++turn;
    const plot = await plotAt(image.currentSrc);
    if (own !== turn || !plot?.places.length) return;
    index = Math.min(Math.max(choose(plot), 0), plot.places.length - 1);
    reading.replaceChildren(...marks(plot, plot.places[index], chart.dataset));
  }

  function follow({ clientX }) {
    const { left, width } = image.getBoundingClientRect();
    show((plot) => {
      const gaps = plot.places.map((x) => Math.abs(x - ((clientX - left) / width) * plot.width));
      return gaps.indexOf(Math.min(...gaps));
    });
  }

  function hide() {
    turn++;
    reading.replaceChildren();
  }

  image.addEventListener("pointermove", follow);
  image.addEventListener("pointerdown", follow);
  // A finger would cover the values, so they stay when it lifts.
  image.addEventListener("pointerleave", (event) => event.pointerType === "touch" || hide());
  image.addEventListener("blur", hide);
  image.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity }[event.key];
    if (step) {
      event.preventDefault();
      show(() => index + step);
    } else if (event.key === "Escape") hide();
  });
}

document.querySelectorAll(".readable").forEach(makeReadable);
