// Each rival's quality against time, over bands that mark the lost packets.

const MARGIN = { left: 26, right: 66, top: 12, bottom: 20 };
const LEAST_RANGE = [15, 35];
const LABEL_HEIGHT = 14;

function element(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** At most `most` steps of 1, 2 or 5 times a power of ten. */
function ticks(low, high, most) {
  const rough = (high - low) / most;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((each) => each * power).find((each) => each >= rough);
  const first = Math.ceil(low / step);
  const count = Math.floor(high / step) - first + 1;
  return Array.from({ length: count }, (_, place) => Number(((first + place) * step).toPrecision(6)));
}

/** Heights for the curves' names, moved up where they would overlap. */
function apart(heights) {
  const moved = [...heights];
  const lowestFirst = [...heights.keys()].sort((one, other) => heights[other] - heights[one]);
  let floor = Infinity;
  for (const place of lowestFirst) floor = moved[place] = Math.min(heights[place], floor - LABEL_HEIGHT);
  return moved;
}

export function drawPlot(svg, { panes, time, duration, interval }, rewound) {
  const { width, height } = svg.getBoundingClientRect();
  const [right, bottom] = [width - MARGIN.right, height - MARGIN.bottom];
  if (right <= MARGIN.left) return;
  const scores = [...LEAST_RANGE, ...panes.flatMap(({ curve }) => curve.map(([, psnr]) => psnr))];
  const [low, high] = [5 * Math.floor(Math.min(...scores) / 5), 5 * Math.ceil(Math.max(...scores) / 5)];
  const x = (seconds) => MARGIN.left + ((right - MARGIN.left) * seconds) / duration;
  const y = (psnr) => bottom - ((bottom - MARGIN.top) * (psnr - low)) / (high - low);

  const { fates, first } = panes[0].packets;
  const gaps = [...fates.matchAll(/[PL]+/g)].map(({ 0: run, index }) => {
    const [from, to] = [index, index + run.length].map((place) => x((first + place) * interval));
    return element("rect", { class: "gap", x: from, y: MARGIN.top, width: to - from, height: bottom - MARGIN.top });
  });
  const levels = ticks(low, high, 5).flatMap((psnr) => [
    element("path", { class: "grid", d: `M${MARGIN.left} ${Math.round(y(psnr)) + 0.5}H${right}` }),
    element("text", { x: MARGIN.left - 8, y: y(psnr) + 4, "text-anchor": "end" }, psnr),
  ]);
  const moments = ticks(0, duration, Math.max(width / 90, 3)).map((seconds) =>
    element("text", { x: x(seconds), y: height - 2, "text-anchor": "middle" }, `${seconds} s`),
  );

  const begun = panes.filter(({ curve }) => curve.length);
  const ends = begun.map(({ curve }) => y(curve.at(-1)[1]));
  const labels = apart(ends);
  const curves = begun.map(({ name, curve }, place) => {
    const steps = curve.map(([at, psnr], step) => (step ? `H${x(at)}V${y(psnr)}` : `M${x(at)} ${y(psnr)}`));
    return element(
      "g",
      { "data-name": name },
      element("path", { class: "curve", d: `${steps.join("")}H${x(time)}` }),
      element("circle", { cx: x(time), cy: ends[place], r: 3.5 }),
      element("text", { class: "name", x: x(time) + 10, y: labels[place] + 4 }, name),
    );
  });
  svg.replaceChildren(...gaps, ...levels, ...moments, ...curves.reverse());
  if (rewound) svg.append(element("path", { class: "cursor", d: `M${x(rewound.time)} ${MARGIN.top}V${bottom}` }));
  const latest = begun.map(({ name, curve }) => `${name} ${curve.at(-1)[1].toFixed(1)} dB`);
  svg.ariaLabel = `Quality over time. Now: ${latest.join(", ") || "no picture"}`;
}
