// The slider under the plot, which takes a finished race back to any packet.

import { byId } from "./dom.js";
import { seconds } from "./words.js";

const slider = byId("rewind");
let asked = null; // The position last asked for, while the server has yet to show it.
let busy = false;

slider.oninput = async () => {
  if (busy) return;
  busy = true;
  // One request at a time, and then the latest position: the ones between are skipped.
  do {
    asked = slider.valueAsNumber;
    await fetch(`rewind?to=${asked / slider.max}`, { method: "POST" }).catch(() => null);
  } while (asked !== slider.valueAsNumber && !slider.disabled);
  busy = false;
};

export function drawRewind({ time, duration, interval }, rewound, enabled) {
  const shown = rewound?.time ?? time;
  const position = Math.round(shown / interval);
  if (!enabled || (!busy && position === asked)) asked = null;
  slider.disabled = !enabled;
  slider.max = Math.round(duration / interval);
  if (asked === null) slider.value = position;
  slider.ariaValueText = seconds(shown);
}
