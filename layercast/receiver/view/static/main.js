// Asks the server for each next notice, and draws it.

import { startControls } from "./controls.js";
import { byId, fill, fromTemplate, showProblem } from "./dom.js";
import { drawFilm } from "./film.js";
import { drawHeading, drawStatus } from "./heading.js";
import { drawHistory } from "./history.js";
import { drawTable } from "./layers.js";
import { drawPane } from "./pane.js";
import { PINNED } from "./pictures.js";
import { drawPlot } from "./plot.js";
import { drawRewind } from "./rewind.js";

const RETRY_MS = 1000;
const NOTHING_YET = { picture: null, layers: [], packets: { fates: ".", total: 0, received: 0, repaired: 0, lost: 0 } };
const RIVALS = ["unequal", "equal", "none"];
const PANES = { demo: RIVALS, clips: RIVALS, receive: ["received"] };

let notice = null;
let chosen = ""; // The number of an earlier showing, or nothing for the newest.
let asking = new AbortController();
let drawControls = null;

function choose(number) {
  if (number === chosen) return;
  chosen = number;
  asking.abort();
}

function watchNewest() {
  choose("");
  // On a phone the controls lie below the pictures.
  if (matchMedia("(pointer: coarse) and (max-width: 960px)").matches) scrollTo({ top: 0, behavior: "smooth" });
}

function draw() {
  if (!notice) return;
  const showing = notice.showing ?? { title: "", size: notice.subject?.size };
  const isNewest = showing.number === notice.showings[0]?.number;
  const rewound = isNewest ? notice.rewound : null;
  const panes = (rewound ?? showing).panes ?? PANES[notice.mode].map((name) => ({ ...NOTHING_YET, name }));
  const source = rewound ? { ...showing, number: PINNED } : showing;
  drawHeading(notice, rewound);
  fill(byId("panes"), panes, () => fromTemplate("pane"), (card, pane) => drawPane(card, pane, source));
  drawFilm(showing);
  if (byId("details").open) fill(byId("tables"), panes, () => fromTemplate("table"), drawTable);
  if (notice.mode === "demo" && notice.showing) {
    drawPlot(byId("plot"), showing, rewound);
    drawRewind(showing, rewound, isNewest && notice.phase === "done" && showing.time === showing.duration);
  }
  drawHistory(notice, choose);
}

function take(latest) {
  if (!notice) {
    document.body.dataset.mode = latest.mode;
    byId("details").open = latest.mode === "receive";
    if (latest.mode === "demo") drawControls = startControls(latest, watchNewest);
  }
  if (latest.problem && latest.problem !== notice?.problem) showProblem(latest.problem);
  notice = latest;
  drawStatus(notice.phase);
  drawControls?.(notice);
  draw();
}

async function follow() {
  for (let after = "", gone = false; ; ) {
    asking = new AbortController();
    const latest = await fetch(`notice?after=${after}&showing=${chosen}`, { signal: asking.signal })
      .then((response) => response.json())
      .catch(() => null);
    after = asking.signal.aborted ? "" : (latest?.version ?? "");
    if (latest && gone) return location.reload(); // It may be another process, with other pictures.
    if (latest) {
      take(latest);
      await new Promise(requestAnimationFrame); // So a hidden tab asks for nothing.
    } else if (!asking.signal.aborted) {
      gone = true;
      drawStatus("gone");
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
}

byId("newest").onclick = () => {
  byId("earlier").querySelector("[aria-current=true]")?.focus({ preventScroll: true });
  choose("");
};
byId("problem").querySelector("button").onclick = () => showProblem(null);
byId("details").ontoggle = draw;
addEventListener("resize", draw);
follow();
