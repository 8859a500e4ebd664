// The form's fields, and where a problem with one is shown.

export const $ = (id) => document.getElementById(id);
export const form = $("choices");
export const field = (name) => form.elements.namedItem(name);

export function made(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export function offer(name, options, unset) {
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

export function choose(name, value) {
  const control = field(name);
  if (!control) return;
  if (control.type === "checkbox") control.checked = Boolean(value);
  else if (control.options && ![...control.options].some((option) => option.value === value)) {
    control.options.add(new Option(value, value));
  }
  if (control.type !== "checkbox") control.value = value;
}

export function fill(id, html = "") {
  const was = new Map([...$(id).querySelectorAll("details[id]")].map(({ id, open }) => [id, open]));
  $(id).innerHTML = html; // the server's templates have escaped the user's text
  for (const details of $(id).querySelectorAll("details[id]")) details.open = was.get(details.id) ?? details.open;
}

export function clearProblem() {
  for (const control of form.querySelectorAll("[aria-invalid]")) control.ariaInvalid = null;
  Object.assign($("problem"), { className: "", textContent: "" });
  $("problem-home").append($("problem"));
}

// A question gets its answers as buttons. Any other problem stands beside the field that it is about.
export function showProblem({ text, answers, field: name }, lastChanged, answered) {
  clearProblem();
  const problem = $("problem");
  if (answers) {
    const buttons = answers.map(([textContent, values]) =>
      made("button", { type: "button", textContent, onclick: () => answered(values) }),
    );
    problem.className = "question";
    problem.append(made("p", { textContent: text }), made("div", { className: "buttons" }, ...buttons));
    return buttons[0].focus();
  }
  problem.textContent = text;
  const control = name === "products" || !name ? lastChanged : field(name);
  if (name === "products" && $("products-problem").checkVisibility()) $("products-problem").append(problem);
  else if (control?.closest("aside label")) {
    control.closest("details").open = true;
    if (control.checkVisibility()) control.closest("label").after(problem);
  }
  if (control?.isConnected && problem.parentElement !== $("problem-home")) control.ariaInvalid = "true";
  problem.scrollIntoView({ block: "nearest" });
}
