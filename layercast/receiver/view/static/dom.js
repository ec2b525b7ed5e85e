// Small helpers. Words reach the page only as textContent, so a name can never become markup.

export const byId = (id) => document.getElementById(id);

export const fromTemplate = (id) => byId(id).content.firstElementChild.cloneNode(true);

/** Leaves equal words alone, so that a selection survives and a screen reader does not repeat them. */
export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** Gives `parent` one child for each item. Children are reused, so they keep the focus. */
export function fill(parent, items, make, update) {
  while (parent.children.length > items.length) parent.lastElementChild.remove();
  items.forEach((item, place) => update(parent.children[place] ?? parent.appendChild(make()), item, place));
}

export function setVariables(element, values) {
  for (const [name, value] of Object.entries(values)) element.style.setProperty(`--${name}`, value);
}

export function showProblem(message) {
  byId("problem").hidden = !message;
  write(byId("problem").firstElementChild, message ?? "");
}
