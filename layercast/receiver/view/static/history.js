// The list of earlier pictures, any of which can be brought back.

import { byId, fill, fromTemplate, write } from "./dom.js";
import { pictureUrl, showPicture } from "./pictures.js";

export function drawHistory({ showings, showing }, choose) {
  const earlier = showings.slice(1);
  byId("history").hidden = earlier.length === 0;
  byId("newest").hidden = showing?.number === showings[0]?.number;
  fill(byId("earlier"), earlier, () => fromTemplate("thumbnail"), (item, { number, title, caption, picture }) => {
    const button = item.firstElementChild;
    button.ariaCurrent = String(number === showing.number);
    button.onclick = () => choose(number);
    write(item.querySelector(".title"), title);
    write(item.querySelector(".caption"), caption);
    showPicture(item.querySelector(".thumb"), pictureUrl(number, picture && `${picture}&thumbnail`));
  });
}
