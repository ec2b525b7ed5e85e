// One receiver's card.

import { setVariables, write } from "./dom.js";
import { drawLayers, summarise } from "./layers.js";
import { pictureUrl, showPicture } from "./pictures.js";
import { drawStrip } from "./strip.js";
import { TITLES, about, number } from "./words.js";

export function drawPane(card, pane, showing) {
  const part = (selector) => card.querySelector(selector);
  const title = TITLES[pane.name] ?? showing.title;
  card.dataset.name = pane.name;
  write(part("h2"), title);
  write(part(".about"), about(pane));
  write(part(".score"), (pane.psnr ?? pane.curve?.at(-1)?.[1])?.toFixed(1) ?? "");

  const size = pane.size ?? showing.size;
  setVariables(part(".frame"), { shape: showing.film?.shape ?? (size ? size[0] / size[1] : "") });
  showPicture(part(".picture"), pictureUrl(showing.number, !showing.film && pane.picture), "The picture so far");
  showPicture(part(".outlines"), pictureUrl(showing.number, pane.outlines));
  part(".badge").hidden = pane.region_psnr == null;
  write(part(".badge"), `${pane.region_psnr?.toFixed(1)} dB in your region`);

  const counts = ["received", "lost", "repaired"].map((fate) => `${number(pane.packets[fate])}\u00a0${fate}`);
  write(part(".counts"), counts.join(", "));
  part(".strip").ariaLabel = `Of ${number(pane.packets.total)} packets, ${counts.join(", ")}`;
  drawStrip(part(".strip"), pane.packets.fates);
  write(part(".progress"), summarise(pane.layers));
  drawLayers(part(".layers"), pane.layers);
}
