"use strict";

function sortBy(heading) {
  const body = heading.closest("table").tBodies[0];
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");

  const number = (text) => Number(text.replaceAll(",", ""));
  const compare = heading.classList.contains("number")
    ? (a, b) => number(a) - number(b)
    : new Intl.Collator("en", { numeric: true }).compare;
  const rows = [...body.rows].map((row) => [row.cells[heading.cellIndex].textContent, row]);
  // Empty cells go last in either direction.
  rows.sort(([a], [b]) => (a === "") - (b === "") || sign * compare(a, b));
  body.append(...rows.map(([, row]) => row));
}

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"))).json();
}

// The index of the point nearest to the pointer, or -1 if the pointer is outside the panels.
function nearest(points, box, event) {
  const x = ((event.clientX - box.left) / box.width) * points.steps;
  const y = ((box.bottom - event.clientY) / box.height) * points.steps;
  const [left, bottom, right, top] = points.area;
  const reach = points.steps / 50;
  if (x < left - reach || x > right + reach || y < bottom - reach || y > top + reach) return -1;
  let best = -1;
  let least = Infinity;
  for (let index = 0; index < points.x.length; index++) {
    const distance = ((points.x[index] - x) * box.width) ** 2 + ((points.y[index] - y) * box.height) ** 2;
    if (distance < least) [best, least] = [index, distance];
  }
  return best;
}

const tooltip = document.getElementById("tooltip");
const marker = Object.assign(document.createElement("div"), { className: "marker" });

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function hide() {
  tooltip.hidden = true;
  marker.remove();
}

function show(drawing, points, event) {
  const index = nearest(points, drawing.getBoundingClientRect(), event);
  if (index < 0) return hide();
  marker.style.left = (100 * points.x[index]) / points.steps + "%";
  marker.style.bottom = (100 * points.y[index]) / points.steps + "%";
  drawing.append(marker);
  const filled = points.columns.filter(({ values }) => values[index] !== "");
  const line = ({ label, unit, values }) =>
    element("div", element("span", label), " ", element("b", (values[index] + " " + unit).trim()));
  tooltip.replaceChildren(...filled.map(line));
  tooltip.hidden = false;
  placeTooltip(event);
}

// Beside the pointer, on the side that has room, and always inside the window.
function placeTooltip({ clientX: x, clientY: y }) {
  const gap = 18;
  const { clientWidth: windowWidth, clientHeight: windowHeight } = document.documentElement;
  tooltip.style.left = "0";
  const { offsetWidth: width, offsetHeight: height } = tooltip;
  const left = x + gap + width < windowWidth ? x + gap : x - gap - width;
  const top = y + gap + height < windowHeight ? y + gap : y - gap - height;
  tooltip.style.left = Math.max(4, left) + "px";
  tooltip.style.top = Math.max(4, top) + "px";
}

for (const heading of document.querySelectorAll(".table th")) {
  heading.addEventListener("click", () => sortBy(heading));
}
for (const drawing of document.querySelectorAll("[data-points]")) {
  const points = unpack(drawing.dataset.points);
  for (const type of ["pointermove", "pointerdown"]) {
    drawing.addEventListener(type, async (event) => show(drawing, await points, event));
  }
  // A finger that lifts leaves the tooltip up, until the next touch or scroll.
  drawing.addEventListener("pointerleave", (event) => event.pointerType === "touch" || points.then(hide));
}
document.addEventListener("pointerdown", hide, true);
document.addEventListener("touchmove", hide, { passive: true });
