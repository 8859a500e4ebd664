// A portfolio's workbench: its products, which can be searched, sorted and edited in place.

import { $, field, made } from "./form.js";

const MOST_ROWS = 100;
const IN_ROW = { price: "Price", cost: "Cost", on_hand: "On hand", lead_time: "Lead time" };
const body = $("series-rows");
let bench = { rows: [] };
let sorting = null; // at first the server's order: exceptions, then the largest

const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const products = () => new Map(Object.entries(JSON.parse(field("products").value || "{}")));
const changed = (name) => field(name).dispatchEvent(new Event("change", { bubbles: true }));

export function setProducts(own) {
  field("products").value = own.size ? JSON.stringify(Object.fromEntries(own)) : "";
}

function setOwn(name, column, text) {
  const all = products();
  const own = { ...all.get(name), [column]: text.trim() };
  if (Object.values(own).some(Boolean)) all.set(name, own);
  else all.delete(name);
  setProducts(all);
  changed("products");
}

export function listSeries(workbench) {
  const before = new Map(bench.rows.map(({ name }, at) => [name, at]));
  bench = workbench ?? { rows: [] };
  // A row that is being edited must not jump away.
  if (body.contains(document.activeElement)) bench.rows.sort((a, b) => (before.get(a.name) ?? -1) - (before.get(b.name) ?? -1));
  if (!workbench) [sorting, $("search").value] = [null, ""];
  draw();
}

function columns() {
  const figure = (key, title) => ({ key, title, value: (row) => row[key]?.[0] ?? -Infinity });
  const typed = ([key, title]) => ({ key, title, value: ({ name }) => parseFloat(products().get(name)?.[key]) || -Infinity });
  return [
    { key: "name", title: "Product", value: ({ name }) => plain(name) },
    figure("forecast", bench.ahead),
    ...(bench.rows.some((row) => row.extra) ? [figure("extra", "Extra with the plan")] : []),
    figure("order", "Order"),
    ...Object.entries(IN_ROW).map(typed),
  ];
}

function header({ key, title }) {
  const sort = () => {
    sorting = { key, sign: sorting?.key === key ? -sorting.sign : key === "name" ? 1 : -1 };
    draw();
    $("series-headers").querySelector("[aria-sort] button").focus();
  };
  const ariaSort = sorting?.key === key ? (sorting.sign > 0 ? "ascending" : "descending") : null;
  return made("th", { scope: "col", ariaSort }, made("button", { type: "button", className: "link", textContent: title, onclick: sort }));
}

// Rows stay in place when they can, so that the focus and what is being typed do too.
function draw() {
  const [shown, own, chosen] = [columns(), products(), field("series").value];
  const words = plain($("search").value).split(/\s+/);
  const found = bench.rows.filter(({ name }) => words.every((word) => plain(name).includes(word)));
  const by = shown.find(({ key }) => key === sorting?.key);
  if (by) found.sort((a, b) => sorting.sign * ((by.value(a) > by.value(b)) - (by.value(a) < by.value(b))));
  const titles = JSON.stringify([shown.map(({ title }) => title), sorting]);
  if ($("series-headers").dataset.titles !== titles) $("series-headers").replaceChildren(...shown.map(header));
  $("series-headers").dataset.titles = titles;

  const focused = body.contains(document.activeElement) ? document.activeElement : null;
  const old = new Map([...body.rows].map((row) => [row.dataset.name, row]));
  const rows = found.slice(0, MOST_ROWS).map((product) => {
    const kept = old.get(product.name);
    const row = kept?.cells.length === shown.length && !product.failure ? kept : newRow(product, shown);
    if (!product.failure) fillRow(row, product, shown, own.get(product.name), chosen);
    return row;
  });
  if (rows.length !== body.rows.length || rows.some((row, at) => row !== body.rows[at])) {
    body.replaceChildren(...rows);
    focused?.focus();
  }
  for (const control of document.querySelectorAll("#product [data-own]")) {
    if (control !== document.activeElement) control.value = own.get(chosen)?.[control.dataset.own] ?? "";
  }
  $("show-total").disabled = !chosen;
  const [matching, all] = [found, bench.rows].map(({ length }) => length.toLocaleString("en"));
  const more = found.length > MOST_ROWS ? `, of which the first ${MOST_ROWS} are shown` : "";
  $("series-count").textContent = `${matching} of ${all} products${more}. ${bench.ended ?? ""}`;
}

function newRow({ name, failure }, shown) {
  const row = made("tr");
  row.dataset.name = name;
  if (failure) {
    const opener = made("td", {}, made("button", { type: "button", className: "link failed", textContent: name }));
    row.append(opener, made("td", { textContent: failure, colSpan: shown.length - 1, className: "failure" }));
    return row;
  }
  for (const { key, title } of shown) {
    const cell = row.insertCell();
    if (key === "name") cell.append(made("button", { type: "button", className: "link", textContent: name }), made("small", { className: "alert" }));
    if (key in IN_ROW) cell.appendChild(made("input", { type: "text", ariaLabel: `${title} of ${name}` })).dataset.own = key;
  }
  return row;
}

function fillRow(row, product, shown, own, chosen) {
  shown.forEach(({ key }, at) => {
    const cell = row.cells[at];
    if (key === "name") {
      cell.firstChild.ariaPressed = product.name === chosen;
      cell.lastChild.textContent = product.alerts.join(", ");
    } else if (key in IN_ROW) {
      if (cell.firstChild !== document.activeElement) cell.firstChild.value = own?.[key] ?? "";
      cell.firstChild.placeholder = field(`order_${key}`).value;
    } else {
      const [, text = "", range] = product[key] ?? [];
      cell.replaceChildren(text, ...(range ? [made("small", { textContent: range })] : []));
    }
  });
}

function show(name) {
  field("series").value = name;
  draw();
  changed("series");
}

$("search").addEventListener("input", draw);
$("show-total").addEventListener("click", () => {
  show("");
  $("search").focus();
});
body.addEventListener("click", ({ target }) => target.matches("button") && show(target.closest("tr").dataset.name));
$("bench").addEventListener("change", ({ target }) => {
  if (target.dataset.own) setOwn(target.closest("tr")?.dataset.name ?? field("series").value, target.dataset.own, target.value);
});
$("add-product").addEventListener("click", () => {
  const [name, launch] = [$("new-name"), $("new-launch")];
  const lacking = [name, launch].find(({ value }) => !value.trim());
  if (lacking) return lacking.focus();
  setOwn(name.value.trim(), "launch", launch.value);
});
