// Figures and facts as people read them.

export const TITLES = { unequal: "Unequal protection", equal: "Equal protection", none: "No protection" };

/** What a plan really does, which on a clean link is not what its title says. */
export function about({ scheme, layers }) {
  if (!layers.length) return "";
  if (layers.every(({ parity, inner }) => !parity && !inner)) return "Every byte is picture";
  if (layers.every(({ parity }) => !parity)) return "No parity across packets";
  return scheme === "equal" || layers.length === 1 ? "The same parity for every byte" : "Most parity on the first layers";
}

export const number = (value) => value.toLocaleString("en");
export const counted = (value, thing) => `${number(value)} ${thing}${value === 1 ? "" : "s"}`;
export const seconds = (time) => `${time.toFixed(time < 1 ? 2 : time < 100 ? 1 : 0)} s`;
export const dimensions = ([width, height]) => `${width} × ${height}`;

export function bitRate(rate) {
  const [unit, size] = rate >= 1e6 ? ["Mbit/s", 1e6] : rate >= 1000 ? ["kbit/s", 1000] : ["bit/s", 1];
  return `${number(rate / size)} ${unit}`;
}

export function channel(name) {
  const [, loss, length] = name.match(/^burst:loss=([\d.]+),length=([\d.]+)$/) ?? [];
  if (loss === undefined) return name;
  return Number(loss) ? `${number(100 * loss)}% loss in bursts of ${length}` : "no loss";
}

/** When each rival came within 3 dB of the best picture that any of them ended with. */
export function verdict(panes) {
  const best = Math.max(...panes.map(({ curve }) => curve.at(-1)?.[1] ?? -Infinity));
  if (best === -Infinity) return "No picture got through";
  const goal = Math.floor(best - 3);
  const times = panes.map(({ name, curve }) => {
    const reached = curve.find(([, psnr]) => psnr >= goal);
    return `${name} ${reached ? seconds(reached[0]) : "never"}`;
  });
  return `Time to ${goal} dB: ${times.join(", ")}`;
}
