// Which part of the sheet is on the screen, and the gestures that change it.

const ZOOM_LIMITS = [0.6, 400];
const DRAG_PIXELS = 5;

class Camera {
  constructor(sheet) {
    this.sheet = sheet;
    this.width = this.height = this.unit = 1;
    this.fit();
  }

  // `unit` is the size of a mark's pixel, which grows with the page's type.
  resize(width, height, unit) {
    Object.assign(this, { width, height, unit });
    this.moveTo(this.x, this.y, this.zoom);
  }

  fit() {
    this.moveTo(this.sheet[0] / 2, this.sheet[1] / 2, 1);
  }

  moveTo(x, y, zoom) {
    const [across, down] = this.sheet;
    this.x = clamp(x, -0.1, across + 0.1);
    this.y = clamp(y, -0.1, down + 0.1);
    this.zoom = clamp(zoom, ...ZOOM_LIMITS);
    this.scale = this.zoom * Math.max(1, Math.min((0.92 * this.width) / across, (0.91 * this.height) / down));
    this.left = this.width / 2 - this.x * this.scale;
    this.top = this.height / 2 - this.y * this.scale;
  }

  zoomToFit(across, down) {
    return (Math.min(this.width / across, this.height / down) * this.zoom) / this.scale;
  }

  pan(right, down) {
    this.moveTo(this.x - right / this.scale, this.y - down / this.scale, this.zoom);
  }

  // The sheet stays still under the given pixel.
  zoomBy(factor, atX = this.width / 2, atY = this.height / 2) {
    const [x, y] = this.onSheet(atX, atY);
    this.moveTo(this.x, this.y, this.zoom * factor);
    this.pan(atX - this.screenX(x), atY - this.screenY(y));
  }

  // Go a share of the way to a view, or all of it once that is near. Returns whether there is further to go.
  approach(x, y, zoom, share) {
    const ratio = clamp(zoom, ...ZOOM_LIMITS) / this.zoom;
    const before = [this.left, this.top, this.scale];
    const near = Math.hypot(x - this.x, y - this.y) * this.scale < 0.5 && Math.abs(ratio - 1) < 0.005;
    if (near) this.moveTo(x, y, zoom);
    else this.moveTo(this.x + share * (x - this.x), this.y + share * (y - this.y), this.zoom * ratio ** share);
    return !near && (share === 0 || String(before) !== String([this.left, this.top, this.scale]));
  }

  screenX(x) {
    return this.left + x * this.scale;
  }

  screenY(y) {
    return this.top + y * this.scale;
  }

  onSheet(x, y) {
    return [(x - this.left) / this.scale, (y - this.top) / this.scale];
  }

  sees(x, y, margin = 20) {
    return x > -margin && y > -margin && x < this.width + margin && y < this.height + margin;
  }
}

// One finger or the mouse pans, two fingers or the wheel zoom, and a press that does not move is a tap.
function listenForGestures(surface, camera, { moved, panned, tapped, hovered }) {
  const pointers = new Map();
  let travelled = 0;
  const place = (event) => {
    const box = surface.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    surface.setPointerCapture(event.pointerId);
    travelled = pointers.size ? Infinity : 0;
    pointers.set(event.pointerId, place(event));
  });
  surface.addEventListener("pointermove", (event) => {
    const [x, y] = place(event);
    if (!pointers.has(event.pointerId)) return hovered([x, y]);
    const [lastX, lastY] = pointers.get(event.pointerId);
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    pointers.set(event.pointerId, [x, y]);
    travelled += Math.hypot(x - lastX, y - lastY);
    if (travelled < DRAG_PIXELS) return;
    camera.pan((x - lastX) / pointers.size, (y - lastY) / pointers.size);
    if (other) {
      const factor = Math.hypot(x - other[0], y - other[1]) / (Math.hypot(lastX - other[0], lastY - other[1]) || 1);
      camera.zoomBy(factor, (x + other[0]) / 2, (y + other[1]) / 2);
    }
    hovered(null);
    panned();
  });
  surface.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && travelled < DRAG_PIXELS) tapped(place(event));
  });
  surface.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  surface.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && hovered(null));
  surface.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : event.ctrlKey ? 5 : 1);
      camera.zoomBy(Math.exp(-clamp(pixels, -300, 300) / 450), ...place(event));
      moved();
    },
    { passive: false },
  );
}
