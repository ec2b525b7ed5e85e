// Each layer's state and protection: as a bar whose area is filled as bytes arrive, and as a table.

import { fill, setVariables, write } from "./dom.js";
import { TITLES, number } from "./words.js";

function stateOf({ size, in_order, arrived }) {
  if (in_order === size) return ["whole", "arrived"];
  if (arrived === 0) return ["missing", "missing"];
  const share = (bytes) => `${Math.floor((100 * bytes) / size)}%`;
  return ["partial", in_order ? `${share(in_order)} in order` : `${share(arrived)} past a gap`];
}

export function summarise(layers) {
  const sum = (key) => layers.reduce((total, layer) => total + layer[key], 0);
  return layers.length ? `${number(sum("in_order"))} of ${number(sum("size"))} bytes in order` : "not known yet";
}

export function drawLayers(bar, layers) {
  setVariables(bar, { count: layers.length });
  fill(bar, layers, () => document.createElement("div"), (block, layer, place) => {
    const { size, strength, parity, in_order, arrived } = layer;
    const percent = (bytes) => `${(100 * bytes) / size}%`;
    setVariables(block, { size, strength, "in-order": percent(in_order), arrived: percent(arrived) });
    block.title = `Layer ${place + 1}: ${number(size)} bytes, ${number(parity)} of parity, ${stateOf(layer)[1]}`;
  });
}

export function drawTable(holder, { name, layers }) {
  holder.dataset.name = name;
  holder.ariaLabel = TITLES[name] ?? "Layers";
  write(holder.querySelector("caption"), TITLES[name] ?? "");
  fill(holder.querySelector("tbody"), layers, () => document.createElement("tr"), (row, layer, place) => {
    const [kind, state] = stateOf(layer);
    const title = [place + 1, layer.label && `to ${layer.label}`, layer.inner].filter(Boolean).join(" · ");
    row.className = kind;
    fill(row, [title, number(layer.size), number(layer.parity), state], () => document.createElement("td"), write);
  });
}
