// Plays a clip at its own frame rate. Sheets of frames wait in a queue, which is never longer than the server's.

import { byId } from "./dom.js";
import { pictureUrl } from "./pictures.js";

const HEAD_START_MS = 80; // After a stall, so that the next sheet may be a little late too.
const LEAST_WIDTH = 480; // Of a canvas, so that outlines stay sharp over small frames.

let showing = null;
let queue = [];
let lastSerial = 0;
let startedAt = null; // When the first sheet in the queue began, or null during a stall.
let painted = "";

export function drawFilm(latest) {
  if (latest.number !== showing?.number) {
    drop(() => true);
    [lastSerial, startedAt] = [0, null];
  }
  showing = latest;
  document.body.classList.toggle("plays", Boolean(showing.film));
  if (!showing.film) return;
  const { sheets } = showing.film;
  if (queue[0]?.serial < sheets[0].serial) {
    drop(({ serial }) => serial < sheets[0].serial);
    startedAt = null;
  }
  queue.push(...sheets.filter(({ serial }) => serial > lastSerial).map(load));
  lastSerial = sheets.at(-1).serial;
}

/** A sheet takes up to tens of megabytes, which a browser is slow to collect by itself. */
function drop(isSpent) {
  for (const { images } of queue.filter(isSpent)) Object.values(images ?? {}).forEach((image) => image.close());
  queue = queue.filter((sheet) => !isSpent(sheet));
}

function load({ serial, frames, stills }) {
  const sheet = { serial, frames, images: null };
  const fetched = stills.map(async (name) => {
    const response = await fetch(pictureUrl(showing.number, `${name}-${serial}`));
    return [name, await createImageBitmap(await response.blob())];
  });
  Promise.all(fetched)
    .then((images) => (sheet.images = Object.fromEntries(images)))
    .catch(() => drop((each) => each === sheet));
  return sheet;
}

function play(now) {
  requestAnimationFrame(play);
  while (queue[0]?.images) {
    const [sheet] = queue;
    const frameMs = 1000 / showing.film.rate;
    startedAt ??= now + HEAD_START_MS;
    const frame = Math.floor((now - startedAt) / frameMs);
    if (frame >= 0) paint(sheet, Math.min(frame, sheet.frames - 1));
    if (frame < sheet.frames) return;
    startedAt += sheet.frames * frameMs;
    drop((each) => each === sheet);
  }
  startedAt = null;
}

function paint({ serial, frames, images }, frame) {
  const key = `${showing.number} ${serial} ${frame}`;
  if (key === painted || byId("pause").checked) return;
  painted = key;
  for (const card of byId("panes").children) {
    const { name } = card.dataset;
    paintLayer(card.querySelector("canvas.film"), images[name], frame, frames);
    paintLayer(card.querySelector("canvas.outlines"), images[`${name}-outlines`], frame, frames);
  }
}

function paintLayer(canvas, sheet, frame, frames) {
  const width = Math.max(sheet?.width ?? canvas.width, LEAST_WIDTH);
  const height = Math.max(Math.round(width / showing.film.shape), 1);
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  context.clearRect(0, 0, width, height);
  if (!sheet) return;
  const pitch = sheet.height / frames;
  context.drawImage(sheet, 0, frame * pitch, sheet.width, pitch, 0, 0, width, height);
}

requestAnimationFrame(play);
