// The status, and the two lines that say what is being shown.

import { byId, write } from "./dom.js";
import { bitRate, channel, counted, dimensions, number, seconds, verdict } from "./words.js";

const PHASES = {
  idle: "Ready",
  planning: "Planning the protection",
  sending: "Sending",
  done: "Sent",
  loading: "Loading kernels",
  listening: "Listening",
  ended: "The input has ended",
  gone: "Disconnected",
};

export function drawStatus(phase) {
  document.body.dataset.phase = phase;
  write(byId("status"), PHASES[phase]);
}

export function drawHeading(notice, rewound) {
  const [headline, facts] = { demo: ofDemo, clips: ofClips, receive: ofReceiver }[notice.mode](notice, rewound);
  write(byId("headline"), headline);
  write(byId("subline"), facts.filter(Boolean).join(" · "));
}

function ofDemo({ showing }, rewound) {
  const opening = "One picture, three kinds of protection, the same lost packets";
  if (!showing) return [opening, ["Getting ready"]];
  const { panes, link, time, duration } = showing;
  const totals = new Set(panes.map(({ packets }) => packets.total));
  return [
    time < duration ? opening : verdict(panes),
    [
      `${totals.size > 1 ? "up to " : ""}${counted(Math.max(...totals), "packet")} each at ${bitRate(link.rate)}`,
      channel(link.channel),
      link.expect !== link.channel && `planned for ${channel(link.expect)}`,
      `seed ${link.seed}`,
      rewound && rewound.time < duration && `pictures at ${seconds(rewound.time)}`,
    ],
  ];
}

function ofClips({ setting }) {
  return ["One clip, three kinds of protection, the same lost packets", [setting, "mean luma PSNR"]];
}

function ofReceiver({ showing, sources, rejected }) {
  const reasons = Object.entries(rejected ?? {}).map(([reason, count]) => `${number(count)} rejected: ${reason}`);
  const origin = [`from ${sources.join(", ")}`, ...reasons];
  if (!showing) return ["Waiting for packets", origin];
  const { size, scheme } = showing.panes[0];
  return [showing.title, [size && dimensions(size), showing.caption, scheme && `protection: ${scheme}`, ...origin]];
}
