// The demo's controls. Each change is sent at once, and the server's answer comes back in a notice.

import { byId, setVariables, showProblem, write } from "./dom.js";
import { PINNED, pictureUrl, showPicture } from "./pictures.js";
import { startSketch } from "./sketch.js";
import { bitRate, channel, counted, dimensions } from "./words.js";

const SETTLING_MS = 250; // Arrow keys change a slider at every step.

/** Wires the controls up. `onSend` is called as an order goes. Returns a function that draws each notice. */
export function startControls({ limits, upload_limit }, onSend) {
  const sliders = {
    loss: { most: 100 * limits.loss, read: (at) => at / 100, find: (loss) => 100 * loss, say: (at) => `${at}%` },
    burst: { most: limits.burst, read: (at) => at, find: (burst) => burst, say: (at) => counted(at, "packet") },
    rate: {
      most: limits.rates.length - 1,
      read: (at) => limits.rates[at],
      find: (rate) => limits.rates.findLastIndex((each) => each <= rate),
      say: (at) => bitRate(limits.rates[at]),
    },
  };
  let order = {};
  let queue = Promise.resolve(); // Keeps orders in sequence.

  function post(path, body) {
    showProblem(null);
    queue = queue.then(async () => {
      const response = await fetch(path, { method: "POST", body });
      if (response.ok) onSend();
      else showProblem(await response.text());
    }).catch(() => showProblem("The demo does not answer. Is it still running?"));
  }

  const send = (changes) => post("send", JSON.stringify(changes));

  function upload(file) {
    if (!file) return;
    if (file.size > upload_limit) showProblem(`${file.name} is over the limit of ${upload_limit / 1e6} MB`);
    else post(`picture?${new URLSearchParams({ name: file.name })}`, file);
  }

  function label(name) {
    const words = sliders[name].say(byId(name).valueAsNumber);
    write(byId(`${name}-value`), words);
    byId(name).ariaValueText = words;
  }

  for (const [name, { most, read }] of Object.entries(sliders)) {
    let timer;
    byId(name).max = most;
    byId(name).oninput = () => label(name);
    byId(name).onchange = () => {
      clearTimeout(timer);
      timer = setTimeout(() => send({ [name]: read(byId(name).valueAsNumber) }), SETTLING_MS);
    };
  }
  byId("informed").onchange = ({ target }) => send({ informed: target.checked });
  byId("again").onclick = () => send({});
  byId("reseed").onclick = () => send({ seed: order.seed + 1 });
  byId("choose").onclick = () => byId("file").click();
  byId("file").onchange = ({ target }) => {
    upload(target.files[0]);
    target.value = "";
  };
  acceptDrops(upload);
  const showRegion = startSketch((region) => send({ region }));

  return ({ order: latest, subject, expected, phase }) => {
    // Only what has changed is set, so that a control stays in the hand of whoever is moving it.
    for (const [name, { find }] of Object.entries(sliders)) {
      if (latest[name] !== order[name]) byId(name).value = find(latest[name]);
      label(name);
    }
    if (latest.informed !== order.informed) byId("informed").checked = latest.informed;
    if (phase === "idle" && !("seed" in order)) send({});
    order = latest;
    const plan = order.informed ? "their parity for it" : `for ${channel(expected)}`;
    write(byId("informed-hint"), `They plan ${plan}.`);
    showRegion(order.region);
    setVariables(byId("sketch"), { shape: subject.size[0] / subject.size[1] });
    showPicture(byId("original"), pictureUrl(PINNED, subject.picture));
    write(byId("subject-name"), subject.name);
    write(byId("subject-size"), [dimensions(subject.size), subject.note].filter(Boolean).join(", "));
  };
}

function acceptDrops(upload) {
  const hover = (on) => document.body.classList.toggle("dropping", on);
  document.ondragover = (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    hover(true);
  };
  document.ondragleave = (event) => event.relatedTarget || hover(false);
  document.ondrop = (event) => {
    event.preventDefault();
    hover(false);
    upload(event.dataTransfer.files[0]);
  };
}
