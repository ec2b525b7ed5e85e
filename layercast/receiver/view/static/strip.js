// The strip of packets. A lost one is lower than the others, so that colour is not all that tells them apart.

const FATES = { R: "received", P: "repaired", L: "lost", ".": "awaited" };
const LOST_HEIGHT = 0.4;

export function drawStrip(canvas, fates) {
  const width = (canvas.width = Math.round(canvas.clientWidth * devicePixelRatio));
  const height = (canvas.height = Math.round(canvas.clientHeight * devicePixelRatio));
  const context = canvas.getContext("2d");
  const style = getComputedStyle(canvas);
  const pitch = width / fates.length;
  const gap = pitch >= 3 ? 1 : 0;
  // Where packets share a pixel, the later fates of FATES are drawn on top.
  for (const [letter, name] of Object.entries(FATES)) {
    context.fillStyle = style.getPropertyValue(`--${name}`);
    const tall = Math.round(letter === "L" ? height * LOST_HEIGHT : height);
    for (let place = fates.indexOf(letter); place >= 0; place = fates.indexOf(letter, place + 1)) {
      const left = Math.round(place * pitch);
      context.fillRect(left, height - tall, Math.max(Math.round((place + 1) * pitch) - left - gap, 1), tall);
    }
  }
}
