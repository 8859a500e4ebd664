// The page sends its form to the server, and shows what comes back. It works nothing out itself.

import { $, choose, clearProblem, field, fill, form, made, offer, showProblem } from "./form.js";
import { listProjects, projectCalled, sayOfProjects } from "./projects.js";
import { Refused, Sent } from "./requests.js";
import { listSeries, setProducts } from "./series.js";

const LONG_WORK = 1000; // ms before progress shows; a new choice waits for shorter work, and stops longer
const TYPING_PAUSE = 600;
const STOPPED = "bassfit does not answer. If it was stopped, run `bassfit app` again.";

let sent = null; // the file
let known = {}; // what the server has said of it
let asked = null; // the choices that the answer is for, or will be
let job = null;
let typing = null;
let lastChanged = null; // the control beside which a problem stands, unless the server names one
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
    drivers: value("driver") || value("against") || (figures > 1 && !field("each").checked),
    driver: value("driver"),
    read: known.read || value("driver") || value("against"),
    drawn: known.drawn,
    stops: known.stops?.length > 1,
    numbered: known.numbered || value("frequency"),
    answer: known.answer,
    many,
    one: !many,
    product: many && value("series"),
    project: sent?.project,
    loose: !sent?.project,
    "table-of-products": known.products,
    halfOrder: !many && !value("order_price") !== !value("order_cost"),
  };
  form.classList.toggle("many", many && Boolean(known.drawn));
  for (const part of document.querySelectorAll("[data-if]")) part.hidden = !holds[part.dataset.if];
  $("start").hidden = Boolean(sent);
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
  Object.assign(known, { read: false, drawn: false, answer: false });
  for (const id of ["read", "top", "chart", "lead"]) fill(id);
}

function showName() {
  const name = sent?.project || sent?.file.name || "";
  $("file-name").textContent = name;
  document.title = name ? `${name} - bassfit` : "bassfit";
  history.replaceState(null, "", sent?.project ? `#${encodeURIComponent(sent.project)}` : location.pathname);
}

function offerToLeaveOut(periods) {
  const onclick = () => answered({ ignore: [field("ignore").value, periods].filter(Boolean).join(", ") });
  $("top").querySelector(".warning").append(made("button", { type: "button", textContent: "Leave it out", onclick }));
}

function linkTo(id, content) {
  URL.revokeObjectURL($(id).href);
  $(id).href = URL.createObjectURL(content);
}

const SHOW = {
  progress([label, done, total]) {
    $("doing").textContent = total ? `${label}: ${done} of ${total}` : `${label}…`;
    if (total) Object.assign($("progress"), { max: total, value: done });
    else $("progress").removeAttribute("value");
  },
  table({ sheets, columns, dates, sales, by, first_rows }) {
    Object.assign(known, { sheets, columns });
    const figures = columns.filter((column) => column.is_figures);
    const automatic = (name, found) => (found && !field(name).value ? `${found} (found)` : "Automatic");
    offer("sheet", sheets.map((name) => ({ key: name, name })));
    offer("date", columns, automatic("date", dates));
    offer("sales", columns, automatic("sales", sales));
    offer("by", columns);
    for (const role of ["driver", "against"]) offer(role, figures.filter(({ name }) => name !== sales));
    if (by) choose("by", by);
    fill("first-rows", first_rows);
  },
  problem(problem) {
    job.problem = problem;
    if (problem.unread || problem.answers) showNoAnswer();
    if (problem.unread && !problem.answers) $("reading").open = true;
  },
  read({ html, stops, numbered, last, later }) {
    Object.assign(known, { read: true, stops, numbered });
    for (const control of [field("successor"), field("deadline"), $("new-launch")]) control.placeholder = `such as ${later}`;
    field("ignore").placeholder = `such as ${last}`;
    fill("read", html);
    const notes = $("read").querySelectorAll("li").length;
    $("read-note").textContent = notes ? ` (${notes} ${notes > 1 ? "notes" : "note"})` : "";
    $("read-line").textContent = $("read").firstElementChild.textContent;
    showCutOff();
  },
  chart(html) {
    known.drawn = true;
    fill("chart", html);
    $("chart").classList.toggle("fresh", job.asked === asked);
  },
  answer({ workbench, command, horizon, project, folder, products, surprise, unsaved, ...parts }) {
    Object.assign(known, { answer: true, products });
    for (const id of ["top", "lead", "details"]) fill(id, parts[id]);
    fill("chosen", workbench?.chosen);
    listSeries(workbench);
    if (surprise) offerToLeaveOut(surprise);
    if (products) linkTo("own-products", new Blob([products]));
    Object.assign($("unsaved"), { textContent: unsaved, hidden: !unsaved });
    sent.project = project;
    showName();
    field("horizon").placeholder = horizon;
    $("project-folder").textContent = folder;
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
  own.problem = { text: STOPPED }; // unless what was wanted arrives
  document.body.dataset.state = "busy";
  SHOW.progress([wanted === "answer" ? "Forecasting" : "Writing the file", 0, null]);
  try {
    for await (const event of sent.ask(wanted, choices(), own.stop.signal)) {
      if (job !== own) break;
      for (const [kind, content] of Object.entries(event)) SHOW[kind](content);
      if (event.answer || event.download) own.problem = null;
      layOut();
    }
  } catch (error) {
    if (error instanceof Refused) own.problem = { text: error.message };
  }
  clearTimeout(timer);
  if (job !== own) return;
  if (waiting.has("answer")) return run("answer");
  if (waiting.size && !own.problem) return run([...waiting][0]);
  end(own.problem ? "refused" : "ready");
  if (own.problem) showProblem(own.problem, lastChanged, answered);
}

function end(state) {
  job?.stop.abort();
  job = null;
  waiting.clear();
  document.body.dataset.state = state;
  if ($("status").contains(document.activeElement) && state !== "cancelled") $("file-name").focus();
  $("status").hidden = true;
  clearProblem();
}

function answered(values) {
  for (const [name, value] of Object.entries(values)) choose(name, value);
  if ("sheet" in values) known.columns = [];
  lastChanged = null;
  $("file-name").focus();
  layOut();
  update();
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
  [sent, known, asked, lastChanged] = [null, {}, null, null];
  form.reset();
  for (const hidden of form.querySelectorAll("[type=hidden]")) hidden.value = "";
  showNoAnswer();
  for (const part of form.querySelectorAll("details")) part.open = part.id === "order-part";
  listSeries();
  $("file").value = $("newer").value = "";
  showName();
  layOut();
}

function open(file, preset = {}, project = null) {
  close();
  sent = new Sent(file, project);
  for (const [name, value] of Object.entries(preset)) choose(name, value);
  if ("by" in preset) known.columns = [{}]; // so that "just one" stands, if that was chosen
  for (const part of form.querySelectorAll("aside details:not(#reading)")) {
    part.open ||= [...part.querySelectorAll("[name]")].some(({ name }) => preset[name]);
  }
  linkTo("own-file", file);
  Object.assign($("own-file"), { download: file.name, textContent: file.name });
  showName();
  layOut();
  $("file-name").focus();
  update();
}

async function openProject(name, newer = null) {
  try {
    const { file, choices } = await projectCalled(name, newer);
    sayOfProjects("");
    open(file, choices, name);
  } catch (error) {
    goHome();
    sayOfProjects(error instanceof Refused ? error.message : STOPPED);
  }
}

function goHome() {
  close();
  listProjects(openProject);
}

async function loadProducts(file) {
  const table = new Sent(file);
  try {
    for await (const { products } of sent.ask("products", { ...choices(), table: await table.token() })) {
      if (products) setProducts(new Map(Object.entries(products)));
    }
    update();
  } catch (error) {
    showProblem({ text: error instanceof Refused ? error.message : STOPPED, field: "products" }, null);
  }
  table.forget();
  $("products-file").value = "";
}

// What the user does

form.addEventListener("submit", (event) => event.preventDefault());
form.addEventListener("change", ({ target }) => {
  if (target.type !== "hidden") lastChanged = target;
  if (!target.name) return;
  if (target.closest("#reading")) {
    const columns = target.name === "sheet" ? ["date", "sales", "by", "driver", "against"] : [];
    if (["sheet", "by", "each"].includes(target.name)) columns.push("products");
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
    lastChanged = target;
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
  goHome();
  $("file").focus();
});
$("file").addEventListener("change", ({ target }) => target.files.length && open(target.files[0], {}, ""));
$("newer").addEventListener("change", ({ target }) => target.files.length && openProject(sent.project, target.files[0]));
$("products-file").addEventListener("change", ({ target }) => target.files.length && loadProducts(target.files[0]));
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
    const row = event.target.closest?.("[data-project]");
    for (const marked of document.querySelectorAll(".dropping")) marked.classList.remove("dropping");
    if (type === "dragover") (row ?? document.body).classList.add("dropping");
    if (type !== "drop") return;
    const [file, project] = [event.dataTransfer.files[0], row?.dataset.project ?? sent?.project];
    if (project) openProject(project, file);
    else open(file, {}, "");
  });
}
addEventListener("pagehide", () => sent?.forget());

if (location.hash) openProject(decodeURIComponent(location.hash.slice(1)));
else listProjects(openProject);
