// A portfolio's list of series, and the search of it.

const MOST_ROWS = 100;
const [search, head, body, count] = document.querySelectorAll("#search, #series-headers, #series-rows, #series-count");
const chosen = document.querySelector("[name=series]");
let series = [];

const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

export function listSeries({ headers = [], rows = [] } = {}) {
  if (JSON.stringify(rows) === JSON.stringify(series)) return; // so that the focus stays
  series = rows;
  const cell = (textContent) => Object.assign(document.createElement("th"), { textContent, scope: "col" });
  head.replaceChildren(...headers.map(cell));
  draw();
}

function draw() {
  const words = plain(search.value).split(/\s+/);
  const found = series.filter(({ name }) => words.every((word) => plain(name).includes(word)));
  body.replaceChildren();
  for (const { name, cells, failure } of found.slice(0, MOST_ROWS)) {
    const row = body.insertRow();
    const label = row.insertCell().appendChild(document.createElement(failure ? "span" : "button"));
    label.textContent = name;
    if (failure) {
      Object.assign(row.insertCell(), { textContent: failure, colSpan: head.cells.length - 1, className: "failure" });
      continue;
    }
    Object.assign(label, { type: "button", ariaPressed: name === chosen.value });
    for (const textContent of cells) Object.assign(row.insertCell(), { textContent });
  }
  const [matching, all] = [found, series].map(({ length }) => length.toLocaleString("en"));
  const more = found.length > MOST_ROWS ? `, of which the first ${MOST_ROWS} are shown` : "";
  count.textContent = `${matching} of ${all} series${more}.${found.length ? " Choose one to see its forecast." : ""}`;
}

search.addEventListener("input", draw);
body.addEventListener("click", ({ target }) => {
  if (!target.matches("button")) return;
  chosen.value = target.textContent;
  for (const button of body.querySelectorAll("button")) button.ariaPressed = button === target;
  chosen.dispatchEvent(new Event("change", { bubbles: true }));
});
