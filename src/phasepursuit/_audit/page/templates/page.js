const all = (selector, within = document) => [...within.querySelectorAll(selector)];

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// List the findings by verdict.
const filter = document.querySelector("#filter");

function applyFilter() {
  const { reading, verdict } = Object.fromEntries(new FormData(filter));
  const findings = all(".finding");
  for (const row of findings) row.hidden = verdict !== "all" && row.dataset[reading] !== verdict;
  for (const list of all(".list")) list.hidden = all(".finding", list).every((row) => row.hidden);
  const shown = findings.filter((row) => !row.hidden).length;
  filter.querySelector("output").value = `Showing ${shown} of ${findings.length} rows.`;
}

// A link to a finding opens it, even if the filter has hidden it.
function reveal(hash) {
  const row = document.getElementById(hash.slice(1));
  if (!row?.matches(".finding")) return;
  if (row.hidden) {
    filter.elements.verdict.value = "all";
    applyFilter();
  }
  row.open = true;
  row.scrollIntoView();
}

if (filter) {
  filter.addEventListener("change", applyFilter);
  addEventListener("click", (event) => reveal(event.target.hash ?? ""));
  addEventListener("hashchange", () => reveal(location.hash));
  applyFilter();
  reveal(location.hash);
}

// Switch all the leaderboard's curves on or off.
for (const button of all("#picker button")) {
  button.addEventListener("click", () => {
    for (const box of all("#picker input")) box.checked = button.value === "all";
  });
}

// Read values off the curves. A stop is one place along a panel, with a point for each curve.
const readout = element("div", { id: "readout", role: "status" });
document.body.append(readout);

function visibleStops(figure, stops) {
  const isOn = (point) =>
    !figure.closest("#leaderboard") || document.getElementById(`pick-${point.curve}`)?.checked !== false;
  return stops
    .map((stop) => ({ ...stop, points: stop.points.filter(isOn) }))
    .filter((stop) => stop.points.length);
}

function hideValues() {
  readout.replaceChildren();
  for (const mark of all(".mark")) mark.remove();
}

function showValues(figure, stop) {
  hideValues();
  const lines = stop.points.map(({ name, value }) =>
    element("div", {}, element("span", {}, name), " ", element("span", {}, value)),
  );
  readout.append(element("b", {}, stop.heading), ...lines);
  const marks = stop.points.map(({ x, y }) =>
    element("span", { className: "mark", style: `left: ${x}%; top: ${y}%` }),
  );
  figure.append(...marks);
  return marks[0];
}

function placeReadout(mark) {
  const { left, right, top } = mark.getBoundingClientRect();
  const { width, height } = readout.getBoundingClientRect();
  const { clientWidth, clientHeight } = document.documentElement;
  const within = (value, most) => `${Math.max(4, Math.min(value, most - 4))}px`;
  const beside = right + 12 + width < clientWidth ? right + 12 : left - 12 - width;
  const aboveOrBelow = top > height + 16 ? top - height - 12 : top + 60;
  readout.style.left = within(beside, clientWidth - width);
  readout.style.top = within(beside < 0 ? aboveOrBelow : top, clientHeight - height);
}

for (const figure of all(".curves")) {
  const stops = JSON.parse(figure.querySelector("script").textContent);
  let place = -1;

  function pointAt(event) {
    const box = figure.getBoundingClientRect();
    const distance = ({ x, y }) =>
      Math.hypot(
        box.left + (box.width * x) / 100 - event.clientX,
        box.top + (box.height * y) / 100 - event.clientY,
      );
    const shown = visibleStops(figure, stops);
    const distances = shown.map((stop) => Math.min(...stop.points.map(distance)));
    const least = Math.min(...distances);
    if (least > 40) return hideValues();
    place = distances.indexOf(least);
    placeReadout(showValues(figure, shown[place]));
  }

  function stepThrough(event) {
    const shown = visibleStops(figure, stops);
    const move = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (event.key === "Escape") hideValues();
    if (!move || !shown.length) return;
    event.preventDefault();
    place = Math.max(0, Math.min(place + move, shown.length - 1));
    const mark = showValues(figure, shown[place]);
    mark.scrollIntoView({ block: "nearest", inline: "nearest" });
    placeReadout(mark);
  }

  figure.addEventListener("pointermove", pointAt);
  figure.addEventListener("click", pointAt);
  figure.addEventListener("keydown", stepThrough);
  figure.addEventListener("mouseleave", hideValues);
  figure.addEventListener("blur", hideValues);
}
addEventListener("touchmove", hideValues);
addEventListener("wheel", hideValues);

// Paper has no clicks, so print every row open.
addEventListener("beforeprint", () => {
  const closed = all("details:not([open])");
  const setOpen = (open) => closed.forEach((row) => (row.open = open));
  setOpen(true);
  addEventListener("afterprint", () => setOpen(false), { once: true });
});
