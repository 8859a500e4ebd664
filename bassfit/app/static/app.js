// The page sends its form to the server, and shows what comes back. It works nothing out itself.

import { Refused, Sent } from "./requests.js";
import { listSeries } from "./series.js";

const LONG_WORK = 1000; // ms before progress shows; a new choice waits for shorter work, and stops longer
const TYPING_PAUSE = 600;
const STOPPED = "bassfit does not answer. If it was stopped, run `bassfit app` again.";

const $ = (id) => document.getElementById(id);
const form = $("choices");
const field = (name) => form.elements.namedItem(name);

let sent = null; // the file
let known = {}; // what the server has said of it
let asked = null; // the choices that the answer is for, or will be
let job = null;
let typing = null;
const waiting = new Set(); // what is wanted once the job ends

// What is shown

function layOut() {
  const value = (name) => field(name).value;
  const many = Boolean(value("by") || field("each").checked);
  const figures = known.columns?.filter((column) => column.is_figures).length;
  const holds = {
    file: sent,
    table: known.columns?.length || known.sheets?.length,
    sheets: known.sheets?.length > 1,
    long: !field("each").checked,
    wide: field("each").checked || (figures > 1 && !many),
    drivers: value("driver") || (figures > 1 && !field("each").checked),
    driver: value("driver"),
    read: known.read || value("driver"),
    stops: known.stops?.length > 1,
    numbered: known.numbered || value("frequency"),
    answer: known.answer,
    many,
    halfOrder: !value("order_price") !== !value("order_cost"),
  };
  for (const part of document.querySelectorAll("[data-if]")) part.hidden = !holds[part.dataset.if];
  $("start").hidden = Boolean(sent);
}

function offer(name, options, unset) {
  const select = field(name);
  const { value } = select;
  if (unset) select.options[0].textContent = unset;
  // What was chosen stays on offer, so that the form never differs from what was asked.
  if (value && !options.some(({ key }) => key === value)) options = [...options, { key: value, name: value }];
  const offered = JSON.stringify(options);
  if (select.dataset.offered === offered) return;
  select.dataset.offered = offered;
  select.replaceChildren(select.options[0], ...options.map(({ key, name }) => new Option(name, key)));
  select.value = value;
}

function choose(name, value) {
  const { options } = field(name);
  if (options && ![...options].some((option) => option.value === value)) options.add(new Option(value, value));
  field(name).value = value;
}

function fill(id, html = "") {
  const open = [...$(id).querySelectorAll("details[open]")].map((details) => details.id);
  $(id).innerHTML = html; // the server's templates have escaped the user's text
  for (const details of $(id).querySelectorAll("details")) details.open = open.includes(details.id);
}

function showCutOff() {
  const { stops = [] } = known;
  const until = field("until").value;
  const label = until || `${stops.at(-1)}, the end of the file`;
  $("slider").max = stops.length - 1;
  $("slider").value = until ? stops.indexOf(until) : stops.length - 1;
  $("slider").ariaValueText = $("cut-off-label").textContent = label;
}

function showNoAnswer() {
  Object.assign(known, { read: false, answer: false });
  for (const id of ["read", "chart", "lead", "plan", "order"]) fill(id);
}

const SHOW = {
  progress([label, done, total]) {
    $("doing").textContent = total ? `${label}: ${done} of ${total}` : `${label}…`;
    if (total) Object.assign($("progress"), { max: total, value: done });
    else $("progress").removeAttribute("value");
  },
  table({ sheets, word, columns, dates, sales, by, first_rows }) {
    Object.assign(known, { sheets, columns });
    const figures = columns.filter((column) => column.is_figures);
    const automatic = (name, found) => (found && !field(name).value ? `${found} (found)` : "Automatic");
    $("each-label").textContent = `Forecast every ${word}`;
    offer("sheet", sheets.map((name) => ({ key: name, name })));
    offer("date", columns, automatic("date", dates));
    offer("sales", columns, automatic("sales", sales));
    offer("by", columns);
    offer("driver", figures.filter(({ name }) => name !== sales));
    if (by) choose("by", by);
    fill("first-rows", first_rows);
  },
  unread() {
    showNoAnswer();
    $("more-reading").open = true;
  },
  read({ html, stops, numbered, later }) {
    Object.assign(known, { read: true, stops, numbered });
    field("successor").placeholder = `such as ${later}`;
    fill("read", html);
    showCutOff();
  },
  chart(html) {
    fill("chart", html);
    $("chart").classList.toggle("fresh", job.asked === asked);
  },
  answer({ series, command, ...parts }) {
    known.answer = true;
    for (const id of ["lead", "decisions", "chosen", "details"]) fill(id, parts[id]);
    for (const id of ["plan", "order"]) $(id).textContent = parts[id] ?? "";
    listSeries(series);
    $("command").textContent = command;
    $("copy").textContent = "Copy the command";
    if (job.asked === asked) form.classList.remove("stale");
  },
  download({ name, content }) {
    const bytes = Uint8Array.from(atob(content), (letter) => letter.charCodeAt(0));
    const href = URL.createObjectURL(new Blob([bytes]));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  },
};

// Asking

function choices() {
  const given = Object.fromEntries(new FormData(form));
  if (!known.columns?.length) delete given.by; // which lets the server look for a column of names
  return given;
}

function showStatus(running) {
  $("status").hidden = false;
  $("progress").hidden = !running;
  $("cancel").textContent = running ? "Cancel" : "Go on";
  if (!running) $("doing").textContent = "Cancelled.";
}

async function run(wanted) {
  job?.stop.abort();
  waiting.delete(wanted);
  const own = (job = { wanted, asked, stop: new AbortController() });
  const timer = setTimeout(() => {
    own.isLong = true;
    if (job !== own) return;
    if (wanted === "answer" && waiting.has("answer")) run("answer");
    else showStatus(true);
  }, LONG_WORK);
  let problem = STOPPED; // unless what was wanted arrives
  document.body.dataset.state = "busy";
  SHOW.progress([wanted === "answer" ? "Forecasting" : "Writing the file", 0, null]);
  try {
    for await (const event of sent.ask(wanted, choices(), own.stop.signal)) {
      if (job !== own) break;
      for (const [kind, content] of Object.entries(event)) SHOW[kind](content);
      if (event.answer || event.download) problem = "";
      layOut();
    }
  } catch (error) {
    if (error instanceof Refused) problem = error.message;
  }
  clearTimeout(timer);
  if (job !== own) return;
  if (waiting.has("answer")) return run("answer");
  if (waiting.size && !problem) return run([...waiting][0]);
  end(problem ? "refused" : "ready");
  $("problem").textContent = problem;
}

function end(state) {
  job?.stop.abort();
  job = null;
  waiting.clear();
  document.body.dataset.state = state;
  if ($("status").contains(document.activeElement) && state !== "cancelled") $("reading-title").focus();
  $("status").hidden = true;
  $("problem").textContent = "";
}

function update() {
  clearTimeout(typing);
  const now = JSON.stringify([...new FormData(form)]);
  if (!sent || now === asked) return;
  asked = now;
  form.classList.add("stale");
  $("chart").classList.remove("fresh");
  if (job && !(job.isLong && job.wanted === "answer")) waiting.add("answer");
  else run("answer");
}

function close() {
  end("empty");
  sent?.forget();
  [sent, known, asked] = [null, {}, null];
  form.reset();
  for (const hidden of form.querySelectorAll("[type=hidden]")) hidden.value = "";
  showNoAnswer();
  $("more-reading").open = false;
  listSeries();
  URL.revokeObjectURL($("own-file").href);
  $("file").value = $("file-name").textContent = "";
  document.title = "bassfit";
  layOut();
}

function open(file, preset = {}) {
  close();
  sent = new Sent(file);
  for (const [name, value] of Object.entries(preset)) choose(name, value);
  Object.assign($("own-file"), { href: URL.createObjectURL(file), download: file.name, textContent: file.name });
  $("file-name").textContent = file.name;
  document.title = `${file.name} - bassfit`;
  layOut();
  $("reading-title").focus();
  update();
}

// What the user does

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("change", ({ target }) => {
  if (!target.name) return;
  if (target.closest("#reading")) {
    const columns = target.name === "sheet" ? ["date", "sales", "by", "driver"] : [];
    for (const name of ["until", "series", ...columns]) field(name).value = "";
    if (target.name === "sheet") known.columns = [];
  }
  layOut();
  update();
});
form.addEventListener("input", ({ target }) => {
  if (target === $("slider")) {
    field("until").value = +target.value < +target.max ? known.stops[target.value] : "";
    showCutOff();
    update();
  } else if (target.matches("input[name]")) {
    clearTimeout(typing);
    typing = setTimeout(update, TYPING_PAUSE);
  }
});

$("cancel").addEventListener("click", () => {
  if (!job) {
    showStatus(true);
    return run($("cancel").dataset.wanted);
  }
  $("cancel").dataset.wanted = form.classList.contains("stale") ? "answer" : job.wanted;
  end("cancelled");
  showStatus(false);
});
document.addEventListener("keydown", ({ key }) => {
  if (key === "Escape" && job?.isLong) $("cancel").click();
});

for (const button of document.querySelectorAll("[data-download]")) {
  // It waits for the answer, so that the file is always of what the page shows.
  button.addEventListener("click", () => {
    const { download } = button.dataset;
    if (job || form.classList.contains("stale")) waiting.add(download);
    if (!job) run(waiting.size ? "answer" : download);
  });
}
$("copy").addEventListener("click", async () => {
  getSelection().selectAllChildren($("command"));
  await navigator.clipboard.writeText($("command").textContent);
  $("copy").textContent = "Copied";
});

$("start-again").addEventListener("click", () => {
  close();
  $("file").focus();
});
$("file").addEventListener("change", ({ target }) => target.files.length && open(target.files[0]));
for (const button of document.querySelectorAll("[data-example]")) {
  const { example, choices } = button.dataset;
  button.addEventListener("click", async () => {
    try {
      const content = await (await fetch(`examples/${example}`)).blob();
      open(new File([content], example), JSON.parse(choices));
    } catch {
      alert(STOPPED);
    }
  });
}
for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    if (type === "drop") open(event.dataTransfer.files[0]);
  });
}
addEventListener("pagehide", () => sent?.forget());
