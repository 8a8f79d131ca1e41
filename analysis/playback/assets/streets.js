// The links as lines on the sheet, whose longer side is 1.

class Streets {
  constructor(map) {
    Object.assign(this, map.links, map.points);
    const { first, x, y } = this;
    this.count = this.id.length;
    this.distance = new Float64Array(x.length); // from the start of the point's link
    this.rightX = new Float32Array(x.length);
    this.rightY = new Float32Array(x.length);
    this.boxes = new Float32Array(4 * this.count);
    for (let link = 0; link < this.count; link++) {
      const box = [Infinity, Infinity, -Infinity, -Infinity];
      for (let at = first[link]; at < first[link + 1]; at++) {
        const before = Math.max(at - 1, first[link]);
        const after = Math.min(at + 1, first[link + 1] - 1);
        const chord = Math.hypot(x[after] - x[before], y[after] - y[before]) || 1;
        this.distance[at] = this.distance[before] + Math.hypot(x[at] - x[before], y[at] - y[before]);
        this.rightX[at] = (y[before] - y[after]) / chord;
        this.rightY[at] = (x[after] - x[before]) / chord;
        box[0] = Math.min(box[0], x[at]);
        box[1] = Math.min(box[1], y[at]);
        box[2] = Math.max(box[2], x[at]);
        box[3] = Math.max(box[3], y[at]);
      }
      this.boxes.set(box, 4 * link);
    }
  }

  touches(link, [left, top, right, bottom]) {
    const { boxes } = this;
    const at = 4 * link;
    return boxes[at] <= right && boxes[at + 1] <= bottom && boxes[at + 2] >= left && boxes[at + 3] >= top;
  }

  // The point at a share of the way along a link, the heading there, and the next of the link's own points.
  along(link, share) {
    const { x, y, distance } = this;
    const last = this.first[link + 1] - 1;
    const wanted = share * distance[last];
    const at = lastAtMost(distance, wanted, this.first[link], last);
    const length = distance[at + 1] - distance[at] || 1;
    const dx = (x[at + 1] - x[at]) / length;
    const dy = (y[at + 1] - y[at]) / length;
    const rest = wanted - distance[at];
    return { x: x[at] + dx * rest, y: y[at] + dy * rest, dx, dy, next: at + 1 };
  }

  // Add a link, or the part between two shares of it, to a canvas path, `lane` pixels to the right of its middle.
  trace(context, camera, link, lane, from = 0, to = 1) {
    const start = this.along(link, from);
    const end = this.along(link, to);
    context.moveTo(camera.screenX(start.x) - lane * start.dy, camera.screenY(start.y) + lane * start.dx);
    for (let at = start.next; at < end.next; at++) {
      context.lineTo(
        camera.screenX(this.x[at]) + lane * this.rightX[at],
        camera.screenY(this.y[at]) + lane * this.rightY[at],
      );
    }
    context.lineTo(camera.screenX(end.x) - lane * end.dy, camera.screenY(end.y) + lane * end.dx);
  }

  // The street nearest to a point, within `reach`. Of two directions, the one on whose right the point lies.
  nearest(pointX, pointY, reach) {
    const { x, y, first } = this;
    const box = [pointX - reach, pointY - reach, pointX + reach, pointY + reach];
    let best = null;
    let least = reach;
    for (let link = 0; link < this.count; link++) {
      if (!this.street[link] || !this.touches(link, box)) continue;
      for (let at = first[link]; at < first[link + 1] - 1; at++) {
        const [dx, dy, toX, toY] = [x[at + 1] - x[at], y[at + 1] - y[at], pointX - x[at], pointY - y[at]];
        const share = clamp((toX * dx + toY * dy) / (dx * dx + dy * dy || 1), 0, 1);
        const onLeft = dx * toY - dy * toX < 0;
        const away = Math.hypot(toX - share * dx, toY - share * dy) + (onLeft ? reach / 50 : 0);
        if (away < least) [best, least] = [link, away];
      }
    }
    return best;
  }
}
