// The figures under the pointer, or at the arrow keys. It listens on the document, so it also
// serves charts that arrive later.
(() => {
  "use strict";
  const states = new WeakMap(); // by chart: its readings, and the period that is shown
  const ticked = new Map(); // by key: the boxes ticked in the last chart that had it

  const boxes = (chart) => [...chart.querySelectorAll(".chart-switches input")];
  const choices = (chart) => boxes(chart).filter((box) => box.checked).map((box) => box.value);

  function stateOf(chart) {
    if (!states.has(chart)) states.set(chart, { ...JSON.parse(chart.dataset.readings), at: null });
    return states.get(chart);
  }

  // The group that the style sheet shows, and the periods in it.
  function spanOf(chart) {
    const recent = !choices(chart).includes("whole") && chart.querySelector(".chart-recent");
    const group = recent || chart.querySelector(".chart-whole");
    const start = +group.dataset.start;
    return { group, start, count: stateOf(chart).periods.length - start };
  }

  function shape(name, attributes) {
    const made = document.createElementNS("http://www.w3.org/2000/svg", name);
    for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
    return made;
  }

  function depth(view, log, value) {
    const [low, high] = [+view.dataset.low, +view.dataset.high];
    const place = log ? Math.log : Number;
    return (100 * (place(high) - place(Math.max(value, low)))) / (place(high) - place(low));
  }

  function show(chart, wanted) {
    const state = stateOf(chart);
    const [cursor, reading] = chart.querySelectorAll(".chart-cursor, .chart-reading");
    cursor.replaceChildren();
    reading.replaceChildren();
    const { group, start, count } = spanOf(chart);
    state.at = wanted === null ? null : Math.max(start, Math.min(wanted, start + count - 1));
    if (state.at === null) return;

    const log = choices(chart).includes("log");
    const kind = choices(chart).includes("cumulative") ? "cumulative" : "sales";
    const view = group.querySelector(`.chart-view.chart-${kind}.chart-${log ? "log" : "linear"}`);
    const share = (state.at - start + 0.5) / count;
    const x = `${100 * share}%`;
    const lines = [];
    cursor.append(shape("line", { x1: x, x2: x, y2: "100%" }));
    for (const { style, names, rows } of state[kind].filter(({ rows }) => rows[state.at])) {
      const [value, ...texts] = rows[state.at];
      const cy = `${depth(view, log, value)}%`;
      cursor.append(shape("circle", { class: `chart-${style}`, cx: x, cy, r: 5 }));
      lines.push(...texts.map((text, at) => `${names[at]}: ${text}`));
    }
    if (!lines.length) lines.push("No figure");
    for (const text of [state.periods[state.at], ...lines, state.notes[state.at]].filter(Boolean)) {
      reading.appendChild(document.createElement("div")).textContent = text;
    }

    // Beside the cursor, on the side with more room, and never outside the frame.
    const width = reading.offsetWidth;
    const shift = share > 0.5 ? -width - 12 : 12;
    reading.style.left = `clamp(0px, ${x} + ${shift}px, 100% - ${width}px)`;
  }

  function inFrame(type, act) {
    const listener = (event) => {
      const frame = event.target.closest?.(".chart-frame");
      if (frame) act(event, frame, frame.closest(".chart"));
    };
    document.addEventListener(type, listener);
  }

  function point(event, frame, chart) {
    const { left, width } = frame.getBoundingClientRect();
    const { start, count } = spanOf(chart);
    const at = start + Math.floor(((event.clientX - left) / width) * count);
    if (at !== stateOf(chart).at) show(chart, at);
  }

  // The keys begin where the forecast does.
  function firstAhead(state) {
    const forecast = state.sales.find(({ style }) => style === "forecast");
    return forecast ? +Object.keys(forecast.rows)[0] : state.periods.length - 1;
  }

  inFrame("pointermove", point);
  inFrame("pointerdown", point);
  inFrame("pointerout", (event, frame, chart) => {
    // A finger leaves as it lifts, which is just when its reading can be seen.
    if (event.pointerType !== "touch" && !frame.contains(event.relatedTarget)) show(chart, null);
  });
  inFrame("focusin", (event, frame, chart) => {
    show(chart, stateOf(chart).at ?? firstAhead(stateOf(chart)));
  });
  inFrame("focusout", (event, frame, chart) => show(chart, null));
  inFrame("keydown", (event, frame, chart) => {
    const state = stateOf(chart);
    const at = state.at ?? firstAhead(state);
    const leap = Math.ceil(spanOf(chart).count / 10);
    const to = {
      ArrowLeft: at - 1, ArrowRight: at + 1, PageUp: at - leap, PageDown: at + leap,
      Home: 0, End: Infinity, Escape: null,
    }[event.key];
    if (to === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    show(chart, to);
  });

  document.addEventListener("change", (event) => {
    const chart = event.target.closest(".chart");
    if (!chart) return;
    if (chart.dataset.key) ticked.set(chart.dataset.key, choices(chart));
    show(chart, stateOf(chart).at);
  });
  new MutationObserver(() => {
    if (!ticked.size) return;
    for (const chart of document.querySelectorAll(".chart")) {
      const chosen = ticked.get(chart.dataset.key);
      if (chosen) for (const box of boxes(chart)) box.checked = chosen.includes(box.value);
    }
  }).observe(document, { childList: true, subtree: true });
})();
