// The start page's list of projects.

import { $ } from "./form.js";
import { checked } from "./requests.js";

const asked = async (action, body = {}) =>
  checked(await fetch(`projects/${action}`, { method: "POST", body: JSON.stringify(body) }));

// A project's own sales file, and its settings.
export async function projectCalled(name, newer = null) {
  const { file, choices } = await (await asked("open", { name })).json();
  return { file: newer ?? new File([await (await asked("sales", { name })).blob()], file), choices };
}

export function sayOfProjects(text) {
  Object.assign($("projects-problem"), { textContent: text, hidden: !text });
}

export async function listProjects(open, action = "list", body = {}) {
  try {
    const { folder, projects } = await (await asked(action, body)).json();
    $("projects-folder").textContent = folder;
    $("projects-part").hidden = !projects.length;
    $("projects").replaceChildren(...projects.map((project) => rowFor(project, open)));
    if (action === "list") return;
    sayOfProjects("");
    ([...$("projects").children].find((row) => row.dataset.project === body.to)?.firstElementChild ?? $("file")).focus();
  } catch (error) {
    sayOfProjects(error.message);
  }
}

function rowFor({ name, file, last, saved }, open) {
  const row = $("project-row").content.firstElementChild.cloneNode(true);
  const [title, about, buttons] = row.children;
  const newName = row.querySelector("[type=text]");
  row.dataset.project = title.textContent = newName.value = name;
  about.textContent = `${file}, sales up to ${last}. Last used ${saved}.`;
  const ask = (what) => {
    buttons.hidden = Boolean(what);
    for (const part of row.querySelectorAll("[data-asks]")) part.hidden = part.dataset.asks !== what;
    (row.querySelector(`[data-asks="${what}"] :is(input, [data-do=cancel])`) ?? title).focus();
  };
  const actions = {
    open: () => open(name),
    rename: () => ask("rename"),
    delete: () => ask("delete"),
    cancel: () => ask(""),
    renamed: () => listProjects(open, "rename", { name, to: newName.value.trim() }),
    deleted: () => listProjects(open, "delete", { name }),
  };
  row.addEventListener("click", ({ target }) => actions[target.dataset.do]?.());
  newName.addEventListener("keydown", ({ key }) => key === "Enter" && actions.renamed());
  row.querySelector("[type=file]").addEventListener("change", ({ target }) => open(name, target.files[0]));
  return row;
}
