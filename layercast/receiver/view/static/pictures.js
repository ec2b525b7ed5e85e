// Puts pictures into elements without flicker. Each element loads one at a time, and then skips to the latest.

/** The number under which pictures of no showing are found. */
export const PINNED = 0;

const slots = new WeakMap();

export const pictureUrl = (showing, reference) => (reference ? `pictures/${showing}/${reference}` : null);

export async function showPicture(holder, url, description = "") {
  if (!slots.has(holder)) slots.set(holder, { shown: null });
  const slot = slots.get(holder);
  slot.wanted = url;
  if (url === null) {
    holder.replaceChildren();
    slot.shown = null;
  }
  if (slot.loading) return;
  slot.loading = true;
  while (slot.wanted !== slot.shown) {
    const next = slot.wanted;
    const image = Object.assign(new Image(), { src: next, alt: description });
    const loaded = await image.decode().then(() => true, () => false);
    if (!loaded && next === slot.wanted) break; // The next notice tries again.
    if (loaded && slot.wanted !== null) {
      holder.replaceChildren(image);
      slot.shown = next;
    }
  }
  slot.loading = false;
}
