const figures = JSON.parse(document.getElementById("figures").textContent);
const PRINT_WIDTH = 680;
const SANKEY_COLUMN_WIDTH = 125;
const CONFIG = { displayModeBar: false };

function element(tag, text, ...children) {
  const made = document.createElement(tag);
  made.append(text, ...children);
  return made;
}

function showDesign(holder, design) {
  const tables = design.tables.map(({ caption, rows }) => {
    const body = rows.map((row) => element("tr", "", ...row.map((cell) => element("td", cell))));
    return element("div", "", element("table", "", element("caption", caption), ...body));
  });
  const pair = element("div", "", ...tables);
  pair.className = "pair";
  holder.querySelector(".design").replaceChildren(element("h3", design.title), pair);
}

// Plotly lets a Sankey's labels collide. Move each up or down to the nearest free place.
function separateLabels(plot) {
  const frame = plot.getBoundingClientRect();
  const placed = [];
  for (const label of plot.querySelectorAll(".node-label")) {
    const { left, right, top, bottom } = label.getBoundingClientRect();
    const near = placed.filter((other) => other.left < right + 4 && left < other.right + 4);
    const isFree = (shift) =>
      top + shift >= frame.top &&
      bottom + shift <= frame.bottom &&
      near.every((other) => other.bottom <= top + shift || bottom + shift <= other.top);
    const shifts = [0, ...near.flatMap((other) => [other.bottom - top + 1, other.top - bottom - 1])];
    const shift = shifts.sort((a, b) => Math.abs(a) - Math.abs(b)).find(isFree) ?? 0;
    label.style.translate = `0 ${shift}px`;
    placed.push({ left, right, top: top + shift, bottom: bottom + shift });
  }
}

// Always anew, since an update is animated and cannot be measured until it ends.
function drawSankey(plot, data, layout, mayScroll) {
  const drawAt = (width) => Plotly.newPlot(plot, data, { ...layout, width }, CONFIG);
  let drawn = drawAt(layout.width);
  const lefts = [...plot.querySelectorAll(".node-rect")].map((node) => Math.round(node.getBoundingClientRect().left));
  const needed = SANKEY_COLUMN_WIDTH * (new Set(lefts).size - 1);
  if (mayScroll && needed > layout.width) drawn = drawAt(needed);
  plot.style.overflowX = mayScroll ? "auto" : "";
  separateLabels(plot);
  return drawn;
}

function draw(holder, width) {
  const figure = figures[holder.dataset.number];
  const plot = holder.querySelector(".plot");
  const view = structuredClone(figure.views[holder.querySelector("select")?.selectedIndex ?? 0]);
  const axis = (own = {}) => ({ automargin: true, gridcolor: "#e9edf1", separatethousands: true, exponentformat: "none", ...own });
  const layout = {
    height: 360,
    margin: { l: 10, r: 10, t: 10, b: 10 },
    font: { family: "system-ui, sans-serif", size: 12, color: "#1c2733" },
    legend: { orientation: "h", y: 1.01, yanchor: "bottom", traceorder: "normal" },
    // On a phone, a drag has to scroll the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    ...view.layout,
    xaxis: axis(view.layout.xaxis),
    yaxis: axis(view.layout.yaxis),
    width: width ?? plot.clientWidth,
  };
  if (view.data[0]?.type === "sankey") return drawSankey(plot, view.data, layout, !width);
  const isNew = !plot.hasChildNodes();
  const drawn = Plotly.react(plot, view.data, layout, CONFIG);
  if (isNew && figure.first_design !== null) {
    showDesign(holder, figure.designs[figure.first_design]);
    plot.on("plotly_click", ({ points }) => {
      const design = figure.designs[points[0].customdata];
      if (design) showDesign(holder, design);
    });
  }
  return drawn;
}

// One at a time, so that the answer can be read while the rest is drawn.
async function drawAll() {
  for (const holder of holders) {
    await draw(holder);
    await new Promise((next) => setTimeout(next));
  }
  document.body.dataset.drawn = holders.length;
}

const holders = [...document.querySelectorAll("figure")];
let drawnAt = innerWidth;
for (const holder of holders) holder.querySelector("select")?.addEventListener("change", () => draw(holder));
addEventListener("resize", () => drawnAt !== innerWidth && ((drawnAt = innerWidth), drawAll()));
addEventListener("afterprint", drawAll);
addEventListener("beforeprint", () => {
  for (const folded of document.querySelectorAll("details")) folded.open = true;
  for (const holder of holders) draw(holder, PRINT_WIDTH);
});
drawAll();
