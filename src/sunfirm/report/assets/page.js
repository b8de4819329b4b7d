// Draws the figures that page.py describes. Times are local clock times, counted as if they were UTC.
"use strict";
(async () => {
  const DAY_MS = 864e5;
  const NARROW_PX = 560;
  const FONT = { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#1c2430" };
  const AXIS = { automargin: true, gridcolor: "#e9ecf0", zerolinecolor: "#9aa3af", title: { standoff: 8, font: { size: 11 } } };
  const LAYOUT = {
    font: FONT,
    margin: { l: 8, r: 8, t: 8, b: 8 },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal", maxheight: 0.95 },
    hoverlabel: { bgcolor: "#fff", bordercolor: "#b4bbc5", font: FONT, namelength: -1 },
    modebar: { orientation: "v" },
    template: { layout: { xaxis: AXIS, yaxis: { ...AXIS, ticklabelstandoff: 4 } } },
  };
  let markDrawn;
  const drawn = new Promise((resolve) => (markDrawn = resolve));
  const printWhenDrawn = () => drawn.then(() => window.print());
  // The app shows the page in a sandboxed frame, and cannot call print() on it.
  addEventListener("message", ({ source, data }) => source === parent && data === "print" && printWhenDrawn());
  addEventListener("hashchange", () => location.hash === "#print" && printWhenDrawn());
  if (location.hash === "#print") printWhenDrawn();
  document.getElementById("print").onclick = printWhenDrawn;

  const page = JSON.parse(document.getElementById("data").textContent);
  const series = await Promise.all(page.series.map(unpack));
  const plots = [...document.querySelectorAll(".plot")].map((element, i) => ({ element, ...page.figures[i] }));
  const weeks = plots.filter((plot) => plot.view === "week");
  let shownSteps;

  async function unpack({ deflated, scale }) {
    const bytes = Uint8Array.from(atob(deflated), (character) => character.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    const counts = new Int16Array(await new Response(stream).arrayBuffer());
    const perUnit = 10 ** -Math.ceil(Math.log10(scale)); // no digit is shown that the 16 bits do not hold
    return Float32Array.from(counts, (count) => Math.round(count * scale * perUnit) / perUnit);
  }

  function merged(below, above) {
    const isGroup = (value) => value?.constructor === Object;
    if (!isGroup(below) || !isGroup(above)) return structuredClone(above === undefined ? below : above);
    return Object.fromEntries(Object.keys({ ...below, ...above }).map((k) => [k, merged(below[k], above[k])]));
  }

  const stamp = (ms) => new Date(ms).toISOString().slice(0, 19);
  const dayOf = (ms) => Math.floor(ms / DAY_MS);
  const endOf = (clock) => clock.start_ms + clock.count * clock.step_ms;
  const stepAt = (clock, ms) => Math.floor((ms - clock.start_ms) / clock.step_ms);
  const shownRange = (clock) => shownSteps.map((step) => stamp(clock.start_ms + step * clock.step_ms));
  const dayCount = (clock) => dayOf(endOf(clock) - 1) - dayOf(clock.start_ms) + 1;

  // One column a day and one row a step; a cell shows the step that holds its middle.
  function asDays({ steps, ...trace }, clock) {
    const rows = Math.max(1, Math.round(DAY_MS / clock.step_ms));
    const days = Array.from({ length: dayCount(clock) }, (_, i) => (dayOf(clock.start_ms) + i) * DAY_MS);
    const shares = Array.from({ length: rows }, (_, row) => (row + 0.5) / rows);
    const valueAt = (ms) => series[steps][stepAt(clock, ms)] ?? null;
    return {
      ...trace,
      x: [...days, days.at(-1) + DAY_MS].map(stamp),
      y: Array.from({ length: rows + 1 }, (_, row) => (24 * row) / rows),
      text: shares.map((_, row) => Array(days.length).fill(stamp((row * DAY_MS) / rows).slice(11, 16))),
      z: shares.map((share) => days.map((day) => valueAt(day + share * DAY_MS))),
    };
  }

  // A flow holds for its step; a level belongs to the step's end.
  function asWindow({ steps, at_end, sign = 1, ...trace }, clock, [first, last]) {
    const x = [];
    const y = [];
    for (let step = at_end ? Math.max(first - 1, 0) : first; step < last + (at_end ? 0 : 1); step++) {
      x.push(stamp(clock.start_ms + (step + (at_end ? 1 : 0)) * clock.step_ms));
      y.push(sign * series[steps][Math.min(step, last - 1)]);
    }
    return { ...trace, x, y };
  }

  // Returns the function that brings a day into view.
  function setUpControls(controls, clock) {
    const [slider, span, label] = ["input", "select", "output"].map((tag) => controls.querySelector(tag));
    const [earlier, later] = controls.querySelectorAll("button");
    const format = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });
    const moveTo = (day) => {
      slider.max = Math.max(0, dayCount(clock) - span.value);
      slider.value = day;
      earlier.disabled = +slider.value === 0;
      later.disabled = slider.value === slider.max;
      const from = Math.max((dayOf(clock.start_ms) + +slider.value) * DAY_MS, clock.start_ms);
      const to = Math.min((dayOf(from) + +span.value) * DAY_MS, endOf(clock));
      shownSteps = [stepAt(clock, from), stepAt(clock, to - 1) + 1];
      label.textContent = format.formatRange(from, to - 1);
    };
    const show = (day) => {
      moveTo(day);
      weeks.forEach(draw);
    };
    slider.oninput = span.onchange = () => show(+slider.value);
    earlier.onclick = later.onclick = (event) => show(+slider.value + event.target.value * span.value);
    if (controls.clientWidth < NARROW_PX) span.value = 3;
    moveTo(dayOf(clock.start_ms + clock.first * clock.step_ms) - dayOf(clock.start_ms));
    return (ms) => show(dayOf(ms) - dayOf(clock.start_ms) - Math.floor(span.value / 2));
  }

  const sizeOf = (element) => `${element.clientWidth}x${element.clientHeight}`;

  function draw(plot) {
    const { element, clock, view } = plot;
    plot.size = sizeOf(element);
    let data = structuredClone(plot.data);
    const fitted = { width: element.clientWidth, height: element.clientHeight };
    if (document.body.classList.contains("printing")) fitted.font = { size: 10 };
    if (view === "days") data = data.map((trace) => asDays(trace, clock));
    if (view === "week") {
      data = data.map((trace) => asWindow(trace, clock, shownSteps));
      fitted.xaxis = { range: shownRange(clock) };
    }
    const config = { displaylogo: false, showTips: false, modeBarButtons: [["toImage"]], doubleClick: "autosize" };
    if (innerWidth < NARROW_PX) {
      fitted.dragmode = false; // on a phone, a drag has to scroll the page
      config.displayModeBar = false;
    }
    return Plotly.react(element, data, [plot.layout, fitted].reduce(merged, LAYOUT), config);
  }

  function followZoom(plot, change) {
    if (change["xaxis.autorange"]) return weeks.forEach(draw);
    const range = [change["xaxis.range[0]"], change["xaxis.range[1]"]];
    if (range.includes(undefined)) return;
    for (const other of weeks) if (other !== plot) Plotly.relayout(other.element, { "xaxis.range": range });
  }

  function fit() {
    plots.filter((plot) => plot.size !== sizeOf(plot.element)).forEach(draw);
    // The keyboard must reach whatever has to be scrolled.
    for (const box of document.querySelectorAll(".scroll")) box.tabIndex = box.scrollWidth > box.clientWidth ? 0 : -1;
  }
  const setPrinting = (isPrinting) => {
    document.body.classList.toggle("printing", isPrinting);
    fit();
  };

  const controls = document.querySelector(".controls");
  const showDay = controls && setUpControls(controls, weeks[0].clock);
  for (const plot of plots) {
    await draw(plot);
    if (plot.view === "week") plot.element.on("plotly_relayout", (change) => followZoom(plot, change));
    if (plot.view === "days" && controls) {
      plot.element.on("plotly_click", ({ points: [point] }) => {
        showDay(Date.parse(point.x.slice(0, 10)));
        controls.scrollIntoView({ behavior: "smooth" });
      });
    }
    await new Promise((resume) => setTimeout(resume)); // lets the browser show what is there so far
  }
  fit();
  addEventListener("resize", () => requestAnimationFrame(fit));
  addEventListener("beforeprint", () => setPrinting(true));
  addEventListener("afterprint", () => setPrinting(false));
  document.body.dataset.drawn = plots.length;
  markDrawn();
})();
