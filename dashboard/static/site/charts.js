// Draws each .chart-plot from the figure beside it, in the page's colours. Plotly is fetched only when needed.
const CONFIG = { displayModeBar: false, scrollZoom: false, doubleClick: false, showTips: false };
const AXIS = {
  fixedrange: true, automargin: true, zeroline: false, showline: false, ticks: "",
  gridcolor: "var(--line)", linecolor: "var(--line)", zerolinecolor: "var(--edge)",
};
const SERIES = ["accent", "moderate", "light", "vigorous", "edge", "heart"].map((name) => `var(--${name})`);
const LETTER_PX = 7.5;
const AXIS_PX = 60;
let library;

function loadPlotly({ script, styleIds }) {
  library ??= new Promise((resolve, reject) => {
    // Plotly adds a style element, against the content security policy, unless one with its id is there.
    for (const id of styleIds.split(" ").filter(Boolean)) {
      document.head.append(Object.assign(document.createElement("template"), { id }));
    }
    document.head.append(Object.assign(document.createElement("script"), { src: script, onload: resolve, onerror: reject }));
  });
  return library;
}

// Looks up colours, and keeps text as text: Plotly reads markup in every string.
function resolved(value, style, key) {
  if (Array.isArray(value)) return value.map((item) => resolved(item, style, key));
  if (value && typeof value === "object") {
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, resolved(item, style, name)]));
  }
  if (typeof value !== "string" || key === "hovertemplate") return value;
  const colour = /^var\((--[\w-]+)\)$/.exec(value);
  if (colour) return style.getPropertyValue(colour[1]).trim();
  return value.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;").replaceAll("\n", "<br>");
}

// Labels that may not be turned are thinned until they fit.
function axis(name, given, width) {
  const merged = { ...AXIS, showgrid: name.startsWith("y"), ...given };
  if (name.startsWith("x") && merged.tickangle === 0 && merged.tickvals?.length && merged.ticktext) {
    const letters = Math.max(...merged.ticktext.flatMap((text) => String(text).split("\n")).map((line) => line.length));
    const every = Math.ceil((merged.tickvals.length * (letters + 1) * LETTER_PX) / Math.max(width - AXIS_PX, 1));
    for (const key of ["tickvals", "ticktext"]) merged[key] = merged[key].filter((_, index) => index % every === 0);
  }
  return merged;
}

function layoutFor(plot, given, style) {
  const font = { family: style.fontFamily, size: 0.75 * parseFloat(style.fontSize), color: "var(--muted)" };
  const layout = {
    font, colorway: SERIES, paper_bgcolor: "rgba(0,0,0,0)", plot_bgcolor: "rgba(0,0,0,0)", separators: ".,",
    margin: { l: 4, r: 8, t: 8, b: 4, pad: 4 }, showlegend: false, barcornerradius: 3, hovermode: "closest",
    legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", itemclick: false, itemdoubleclick: false },
    hoverlabel: { bgcolor: "var(--surface)", bordercolor: "var(--edge)", font: { ...font, color: "var(--text)" } },
    xaxis: {}, yaxis: {}, ...given, dragmode: false, width: plot.clientWidth, height: plot.clientHeight,
  };
  for (const name of Object.keys(layout).filter((key) => /^[xy]axis\d*$/.test(key))) {
    layout[name] = axis(name, layout[name], plot.clientWidth);
  }
  return layout;
}

async function draw(plot) {
  if (!plot.isConnected || !plot.clientWidth) return;
  try {
    if (!window.Plotly) await loadPlotly(plot.dataset);
  } catch {
    plot.hidden = true;
    plot.closest(".chart").querySelector("details")?.setAttribute("open", "");
    return;
  }
  const figure = JSON.parse(plot.closest(".chart").querySelector("script").textContent);
  const style = getComputedStyle(plot);
  const [data, layout] = resolved([figure.data, layoutFor(plot, figure.layout, style)], style);
  await Plotly.react(plot, data, layout, CONFIG);
  plot.dataset.drawn = plot.clientWidth;
}

const sizes = new ResizeObserver((entries) => entries.forEach((entry) => draw(entry.target)));
const plots = () => document.querySelectorAll(".chart-plot");
let watched = [];

function watch() {
  sizes.disconnect();
  watched.filter((plot) => !plot.isConnected).forEach((plot) => window.Plotly?.purge(plot));
  watched = [...plots()];
  watched.forEach((plot) => sizes.observe(plot));
}

for (const query of ["(prefers-color-scheme: dark)", "print"]) {
  matchMedia(query).addEventListener("change", () => plots().forEach(draw));
}
document.addEventListener("charts:changed", watch);
watch();
