// Drawing a region on the original, by pointer or by keys. Corners are shares of its width and height.

import { byId, write } from "./dom.js";

const MOST_CORNERS = 400;
const LEAST_SIDE = 0.03;
const LEAST_FILL = 0.2;
const KEY_STEP = 0.025;
const OPENING_BOX = { left: 0.35, top: 0.35, width: 0.3, height: 0.3 };
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const HINTS = {
  idle: "Drop in your own, or draw around what should be sent first.",
  armed: "Draw around it. Or: arrows move the box, Shift resizes, Enter sends.",
};

const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

function cornersOf({ left, top, width, height }) {
  const [right, bottom] = [Math.min(left + width, 1), Math.min(top + height, 1)];
  return [[left, top], [right, top], [right, bottom], [left, bottom]];
}

/** A loop is taken as drawn, a straight drag as the diagonal of a box, and a click as nothing. */
function regionOf(stroke) {
  const [xs, ys] = [0, 1].map((axis) => stroke.map((point) => point[axis]));
  const [left, top] = [Math.min(...xs), Math.min(...ys)];
  const [width, height] = [Math.max(...xs) - left, Math.max(...ys) - top];
  if (Math.min(width, height) < LEAST_SIDE) return null;
  const twiceArea = stroke.reduce((sum, [x, y], place) => sum + x * ys.at(place - 1) - y * xs.at(place - 1), 0);
  if (Math.abs(twiceArea) / 2 < LEAST_FILL * width * height) return cornersOf({ left, top, width, height });
  const every = Math.ceil(stroke.length / MOST_CORNERS);
  return stroke.filter((_, place) => place % every === 0);
}

function nudged({ left, top, width, height }, [across, down], resize) {
  const [dx, dy] = [across * KEY_STEP, down * KEY_STEP];
  if (resize) [width, height] = [clamp(width + dx, LEAST_SIDE, 1 - left), clamp(height + dy, LEAST_SIDE, 1 - top)];
  else [left, top] = [clamp(left + dx, 0, 1 - width), clamp(top + dy, 0, 1 - height)];
  return { left, top, width, height };
}

/** `onDrawn` is given each new region. Returns a function that shows the region now in force. */
export function startSketch(onDrawn) {
  const pad = byId("sketch");
  let inForce = [];
  let box = null; // While the button is pressed.
  let stroke = null; // While a pointer is down.

  function paint() {
    const corners = stroke ? (regionOf(stroke) ?? stroke) : box ? cornersOf(box) : inForce;
    byId("region").setAttribute("points", corners.join(" "));
    byId("shade").setAttribute("d", corners.length > 2 ? `M0 0H1V1H0Z M${corners.join(" ")}Z` : "");
    byId("draw").ariaPressed = String(pad.classList.toggle("armed", box !== null));
    byId("clear").hidden = inForce.length === 0;
    write(byId("sketch-hint"), box ? HINTS.armed : HINTS.idle);
  }

  function finish(region) {
    if (box) byId("draw").focus();
    box = stroke = null;
    if (region) onDrawn((inForce = region));
    paint();
  }

  function pointOf({ clientX, clientY }) {
    const { left, top, width, height } = pad.getBoundingClientRect();
    return [clamp((clientX - left) / width, 0, 1), clamp((clientY - top) / height, 0, 1)];
  }

  byId("draw").onclick = () => {
    if (box) return finish(null);
    box = OPENING_BOX;
    pad.focus();
    paint();
  };
  byId("clear").onclick = () => {
    byId("draw").focus();
    finish([]);
  };
  pad.onkeydown = (event) => {
    if (!box) return;
    if (event.key === "Enter") finish(cornersOf(box));
    else if (event.key === "Escape") finish(null);
    else if (event.key in ARROWS) box = nudged(box, ARROWS[event.key], event.shiftKey);
    else return;
    event.preventDefault();
    paint();
  };
  pad.onpointerdown = (event) => {
    // A finger scrolls the page, unless the button has asked for a drawing.
    if (event.button !== 0 || (event.pointerType === "touch" && !box)) return;
    pad.setPointerCapture(event.pointerId);
    stroke = [pointOf(event)];
  };
  pad.onpointermove = (event) => {
    if (!stroke) return;
    stroke.push(pointOf(event));
    paint();
  };
  pad.onpointerup = () => stroke && finish(regionOf(stroke));
  pad.onpointercancel = () => finish(null);

  return (region) => {
    inForce = region;
    paint();
  };
}
