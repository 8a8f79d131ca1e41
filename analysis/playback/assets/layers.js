// Canvases, and layers of the map that are painted only when they have changed.

const pixelRatio = () => Math.min(devicePixelRatio, 2);

// The canvas's context, wiped, on which a unit is a CSS pixel.
function freshContext(canvas, width, height) {
  const ratio = pixelRatio();
  const [across, down] = [width, height].map((size) => Math.max(1, Math.round(size * ratio)));
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  const context = canvas.getContext("2d");
  context.setTransform(ratio, 0, 0, ratio, 0, 0);
  context.clearRect(0, 0, width + 1, height + 1);
  context.lineCap = context.lineJoin = "round";
  context.globalAlpha = 1;
  return context;
}

const ITEMS_IN_A_FRAME = 1600;
const ITEMS_A_MILLISECOND = 25;

// `paint` returns how many things it drew. A layer with too many for every frame rests between paintings, and
// meanwhile its last picture is moved and scaled with the camera.
class Layer {
  constructor(canvas, camera, paint) {
    Object.assign(this, { canvas, camera, paint, restsUntil: 0, painted: {} });
  }

  // `content` stands for what the layer shows. Returns whether the picture is up to date.
  update(content, now) {
    const { left, top, scale, width, height } = this.camera;
    const size = `${width} ${height} ${pixelRatio()}`;
    const key = `${content} ${left} ${top} ${scale} ${size}`;
    const last = this.painted;
    if (key !== last.key && (now >= this.restsUntil || size !== last.size)) {
      const items = this.paint(freshContext(this.canvas, width, height));
      this.restsUntil = items > ITEMS_IN_A_FRAME ? now + Math.min(items / ITEMS_A_MILLISECOND, 700) : 0;
      this.painted = { key, size, left, top, scale };
    }
    const ratio = scale / this.painted.scale;
    const shift = `${left - ratio * this.painted.left}px, ${top - ratio * this.painted.top}px`;
    this.canvas.style.transform = `translate(${shift}) scale(${ratio})`;
    return key === this.painted.key;
  }
}
