"use strict";

const ROWS_AT_A_TIME = 200;
const MOST_SIDE_BY_SIDE = 3;
const narrow = matchMedia("(max-width: 36rem)");

async function unpack(text) {
  const bytes = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  return new Response(new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"))).json();
}

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

// Sorting and filtering see every row that the page holds; rows are laid out only as they are scrolled to.
async function enliven(box) {
  const body = box.querySelector("tbody");
  const headings = [...box.querySelectorAll("th")];
  const filter = box.parentElement.querySelector("input");
  const tally = box.parentElement.querySelector("output");
  const rows = [...body.rows].map((line) => ({ line, cells: [...line.cells].map((cell) => cell.textContent) }));
  if (box.dataset.further) for (const cells of await unpack(box.dataset.further)) rows.push({ cells });
  let chosen = rows;

  const cell = (text, column) => element("td", headings[column].className + (text.length > 28 ? " long" : ""), text);
  function extend() {
    const next = chosen.slice(body.rows.length, body.rows.length + ROWS_AT_A_TIME);
    body.append(...next.map((row) => (row.line ??= element("tr", "", ...row.cells.map(cell)))));
    pinKeys();
  }

  function refill() {
    const normal = (text) => text.toLowerCase().replaceAll("−", "-");
    const words = normal(filter?.value ?? "").split(/\s+/).filter(Boolean);
    chosen = rows.filter((row) => words.every((word) => (row.text ??= normal(row.cells.join(" "))).includes(word)));
    if (tally) tally.value = words.length ? `${chosen.length.toLocaleString("en")} found` : "";
    body.replaceChildren();
    box.scrollTop = 0;
    extend();
  }

  function sortBy(heading) {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of headings) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const number = (text) => Number(text.replaceAll(",", "").replace("inf", "Infinity"));
    const byWords = new Intl.Collator("en", { numeric: true }).compare;
    const compare = heading.matches(".number") ? (a, b) => number(a) - number(b) || byWords(a, b) : byWords;
    const at = heading.cellIndex;
    // Empty cells go last in either direction.
    rows.sort(({ cells: a }, { cells: b }) => (a[at] === "") - (b[at] === "") || sign * compare(a[at], b[at]));
    refill();
  }

  // The key columns stay in view, as many as leave room for the values.
  function pinKeys() {
    let left = 0;
    for (const heading of headings.filter((own) => own.matches(".key"))) {
      const width = heading.getBoundingClientRect().width;
      const place = left + width <= 0.7 * box.clientWidth ? left + "px" : "";
      for (const line of [heading.parentElement, ...body.rows]) line.cells[heading.cellIndex].style.left = place;
      left += width;
    }
  }

  for (const heading of headings) heading.addEventListener("click", () => sortBy(heading));
  filter?.addEventListener("input", refill);
  box.addEventListener("scroll", () => {
    if (body.rows.length < chosen.length && box.scrollTop + 2 * box.clientHeight > box.scrollHeight) extend();
  });
  new ResizeObserver(pinKeys).observe(box);
}

// The points at the place nearest to the pointer. On a map, only those of the region under it count.
function pointedAt(points, box, event) {
  const x = ((event.clientX - box.left) / box.width) * points.steps;
  const y = ((box.bottom - event.clientY) / box.height) * points.steps;
  const [left, bottom, right, top] = points.area;
  const reach = points.steps / 50;
  if (x < left - reach || x > right + reach || y < bottom - reach || y > top + reach) return [];
  let candidates = [...points.x.keys()];
  if (points.regions) {
    const under = document.elementsFromPoint(event.clientX, event.clientY);
    const region = under.map((own) => own.closest("[data-region]")).find(Boolean)?.dataset.region;
    candidates = candidates.filter((index) => String(points.regions[index]) === region);
  }
  if (!candidates.length) return [];
  const pixels = (index, x, y) =>
    Math.hypot((points.x[index] - x) * box.width, (points.y[index] - y) * box.height) / points.steps;
  const best = candidates.reduce((a, b) => (pixels(b, x, y) < pixels(a, x, y) ? b : a));
  if (points.regions) return [best];
  const together = candidates.filter((index) => pixels(index, points.x[best], points.y[best]) < 1);
  const reading = (index) => points.columns.map(({ values }) => values[index]).join("\n");
  return [...new Map(together.map((index) => [reading(index), index])).values()];
}

const tooltip = document.getElementById("tooltip");
const marker = element("div", "marker");
let clicks = { place: "", count: 0 };

function hide() {
  tooltip.hidden = true;
  marker.remove();
}

function show(drawing, points, event) {
  const found = pointedAt(points, drawing.getBoundingClientRect(), event);
  if (!found.length) return hide();
  marker.style.left = (100 * points.x[found[0]]) / points.steps + "%";
  marker.style.bottom = (100 * points.y[found[0]]) / points.steps + "%";
  drawing.append(marker);

  const room = MOST_SIDE_BY_SIDE - narrow.matches;
  if (clicks.place !== found.join()) clicks = { place: found.join(), count: 0 };
  else if (event.type === "click") clicks.count++;
  const first = (clicks.count % Math.ceil(found.length / room)) * room;
  const shown = found.slice(first, first + room);
  const line = ({ label, unit, values }) => {
    const texts = shown.map((index) => values[index] && (values[index] + " " + unit).trim());
    const cells = texts.flatMap((text) => [" ", element("b", "", text)]);
    return texts.some(Boolean) ? [element("div", "", element("span", "", label), ...cells)] : [];
  };
  tooltip.replaceChildren(...points.columns.flatMap(line));
  tooltip.style.setProperty("--points", shown.length);
  if (found.length > room) {
    tooltip.append(element("p", "", `${first + 1} to ${first + shown.length} of ${found.length} here; click for more`));
  }
  tooltip.hidden = false;
  // On a phone it stands under the figure, where it covers nothing.
  if (!narrow.matches) return placeTooltip(event);
  drawing.parentElement.after(tooltip);
  if (event.type === "click") tooltip.scrollIntoView({ block: "nearest" });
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

document.querySelectorAll(".table").forEach(enliven);
for (const drawing of document.querySelectorAll("[data-points]")) {
  const points = unpack(drawing.dataset.points);
  drawing.addEventListener("click", async (event) => show(drawing, await points, event));
  // A finger that moves is scrolling, and one that lifts leaves the tooltip up.
  const byMouse = (act) => async (event) => event.pointerType === "touch" || act(await points, event);
  drawing.addEventListener("pointermove", byMouse((known, event) => show(drawing, known, event)));
  drawing.addEventListener("pointerleave", byMouse(hide));
}
document.addEventListener("click", (event) => event.target.closest(".drawing") || hide());
document.addEventListener("touchmove", () => narrow.matches || hide(), { passive: true });

// Files that are not inside the page can be reached only while it is in the study's folder.
if (location.pathname.endsWith(`/${encodeURIComponent(document.body.dataset.study)}/report.html`)) {
  for (const link of document.querySelectorAll("a[data-file]")) link.href = link.dataset.file;
  for (const note of document.querySelectorAll(".elsewhere")) note.remove();
}
