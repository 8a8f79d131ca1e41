// The map: roads, then customers and depots, then whatever moves.

const MOST_TRAILS = 600;
const MOST_NAMED_DEPOTS = 12;
const CROWDED_PIXELS = 19; // between customers
const GOLDEN_ANGLE = 2.39996;
const FADED = 0.3; // whatever is not the chosen truck's

// Where only one carrier is shown, each of its trucks has its own colour.
function truckColour({ carriers, truckColours }, state, truck) {
  const alone = (state.carriers.size || carriers.length) === 1;
  return alone ? truckColours[truck % truckColours.length] : carriers[state.day.trucks.carrier[truck]].colour;
}

class Scene {
  constructor(run, state, camera) {
    Object.assign(this, { run, state, camera, theme: run.theme });
    this.streets = new Streets(run.map);
    this.marks = new Marks(run.theme);
    this.policies = new Policies(run, camera);
    this.roadLayer = new Layer(byId("roads"), camera, (context) => this.paintRoads(context));
    this.siteLayer = new Layer(byId("sites"), camera, (context) => this.paintSites(context));
    this.font = getComputedStyle(document.body).fontFamily;
    const all = range(0, run.sites.name.length);
    this.depots = all.filter((site) => run.sites.depot[site]);
    this.customers = all.filter((site) => !run.sites.depot[site]);
    this.core = this.findCore();
    this.siteChanges = 0;
    // Customers that share a node are set round it like a sunflower's seeds, outside any depot there.
    const taken = new Map(this.depots.map((site) => [run.sites.node[site], 4]));
    this.seed = new Int32Array(all.length);
    for (const site of this.customers) {
      this.seed[site] = taken.get(run.sites.node[site]) ?? 0;
      taken.set(run.sites.node[site], this.seed[site] + 1);
    }
  }

  // A box on the sheet round nearly all the customers, or if they are few, round all the sites.
  findCore() {
    const { nodes, size } = this.run.map;
    if (!this.customers.length) return [0, 0, ...size];
    const few = this.customers.length < 100;
    const sites = few ? [...this.customers, ...this.depots] : this.customers;
    const [[left, right], [top, bottom]] = [nodes.x, nodes.y].map((axis) => {
      const values = Float64Array.from(sites, (site) => axis[this.run.sites.node[site]]).sort();
      const margin = Math.max(0.15 * (values.at(-1) - values[0]), 0.02);
      if (few) return [Math.max(values[0] - margin, 0), Math.min(values.at(-1) + margin, 1)];
      const outliers = Math.ceil(0.02 * values.length);
      return [values[outliers] - 0.02, values.at(-outliers) + 0.02];
    });
    return [left, top, right, bottom];
  }

  // Returns whether every layer is up to date.
  draw(now) {
    const { state, camera } = this;
    // Marks shrink as they crowd together, and crowded customers turn grey, so that trucks and roads stand out.
    const [left, top, right, bottom] = this.core;
    const share = state.carriers.size / this.run.carriers.length || 1;
    const spacing = (count) =>
      (camera.scale / camera.unit) * Math.sqrt(((right - left) * (bottom - top)) / (share * count + 1));
    const inSteps = (size) => Math.round(camera.unit * size * 20) / 20;
    this.crowded = spacing(this.customers.length) < CROWDED_PIXELS;
    this.siteSize = inSteps(clamp(0.16 * Math.sqrt(spacing(this.customers.length)), 0.3, 1.3));
    this.truckSize = inSteps(clamp(0.135 * Math.sqrt(spacing(state.day.allTrucks.length)), 0.5, 1.2));
    this.stroke = clamp(
      this.run.map.stroke * (camera.scale / camera.zoom) * camera.zoom ** 0.6,
      0.55,
      4.5 * camera.unit,
    );

    const shown = `${state.dayIndex} ${[...state.carriers]} ${state.truck} ${state.showCustomers}`;
    const customerMarks = this.customers.map((site) => state.day.customerAt(site, state.time));
    if (customerMarks.some((mark, at) => mark !== this.customerMarks?.[at])) this.siteChanges++;
    this.customerMarks = customerMarks;
    const inForce = this.policies.update(state.time);
    const roads = this.roadLayer.update(`${state.dayIndex} ${state.day.periodAt(state.time)} ${inForce}`, now);
    const sites = this.siteLayer.update(`${shown} ${this.siteChanges}`, now);
    this.fadeRoads();
    this.paintVehicles(freshContext(byId("vehicles"), camera.width, camera.height));
    return roads && sites;
  }

  // Just before a period ends, its picture is kept, and then faded out over the next one's.
  fadeRoads() {
    const { state, camera } = this;
    const earlier = byId("earlier-roads");
    const period = state.day.periodAt(state.time);
    const view = `${state.dayIndex} ${camera.left} ${camera.top} ${camera.scale} ${state.playing}`;
    if (view !== this.lastView) {
      this.fade?.cancel();
      this.keptPeriod = null;
    } else if (this.keptPeriod !== null && period !== this.keptPeriod) {
      const frames = [1, 0].map((opacity) => ({ opacity, visibility: "visible" }));
      this.fade = earlier.animate(frames, Math.min(600, 12000 / state.speed));
      this.keptPeriod = null;
    } else if (
      this.keptPeriod === null &&
      state.playing &&
      state.day.periodAt(state.time + 0.15 * state.speed) > period
    ) {
      freshContext(earlier, camera.width, camera.height).drawImage(byId("roads"), 0, 0, camera.width, camera.height);
      this.keptPeriod = period;
    }
    this.lastView = view;
  }

  roadWidth(link) {
    return this.stroke * this.theme.widths[this.streets.rank[link]];
  }

  // How far right of a road's middle its traffic runs, in pixels.
  lane(link) {
    return this.streets.street[link] ? 0.5 * this.roadWidth(link) + 0.12 * this.stroke : 0;
  }

  paintRoads(context) {
    const { streets, camera, theme } = this;
    const { day, time } = this.state;
    const view = [...camera.onSheet(-10, -10), ...camera.onSheet(camera.width + 10, camera.height + 10)];
    const levels = day.links.level.subarray(day.linkRow(0, time));
    const ranks = theme.widths.length;
    const batches = range(0, theme.heat.length * ranks).map(() => []);
    const connectors = [];
    day.driven ??= new Set(day.truckTracks.link);
    for (let link = 0; link < streets.count; link++) {
      if (!streets.touches(link, view)) continue;
      if (streets.street[link]) batches[levels[link] * ranks + streets.rank[link]].push(link);
      else if (day.driven.has(link)) connectors.push(link);
    }
    context.fillStyle = theme.land;
    context.fillRect(0, 0, camera.width + 1, camera.height + 1);
    Object.assign(context, { fillStyle: theme.water }).beginPath();
    for (const { x, y } of this.run.map.water) {
      x.forEach((_, at) => context[at ? "lineTo" : "moveTo"](camera.screenX(x[at]), camera.screenY(y[at])));
    }
    context.fill();
    this.policies.paint(context, streets, theme, this.stroke);
    const strokeLinks = (links, strokeStyle, lineWidth) => {
      Object.assign(context, { strokeStyle, lineWidth, lineCap: lineWidth > 1.5 ? "round" : "butt" }).beginPath();
      for (const link of links) streets.trace(context, camera, link, this.lane(link));
      context.stroke();
    };
    strokeLinks(connectors, `${theme.road}70`, 0.8);
    batches.forEach((links, at) => {
      if (links.length)
        strokeLinks(links, theme.heat[Math.floor(at / ranks)], this.roadWidth(links[0]) * (at < ranks ? 1 : 1.15));
    });
    return batches.reduce((sum, links) => sum + links.length, connectors.length);
  }

  sitePoint(site) {
    const { x, y } = this.run.map.nodes;
    const node = this.run.sites.node[site];
    const away = 4.6 * this.siteSize * Math.sqrt(this.seed[site] && this.seed[site] + 1);
    const angle = this.seed[site] * GOLDEN_ANGLE;
    return {
      x: this.camera.screenX(x[node]) + away * Math.cos(angle),
      y: this.camera.screenY(y[node]) + away * Math.sin(angle),
    };
  }

  showsSite(site) {
    const { carrier, depot } = this.run.sites;
    return this.state.shows(carrier[site]) && (depot[site] || this.state.showCustomers);
  }

  paintSites(context) {
    const { run, camera } = this;
    const colourOf = (site) => run.carriers[run.sites.carrier[site]].colour;
    const stamp = this.marks.stamp(context, this.siteSize);
    let drawn = 0;
    context.globalAlpha = this.state.truck !== null ? FADED : this.crowded ? clamp(1.2 * this.siteSize, 0.4, 0.8) : 1;
    this.customers.forEach((site, at) => {
      const { x, y } = this.sitePoint(site);
      if (!this.showsSite(site) || !camera.sees(x, y)) return;
      stamp(this.customerMarks[at], this.crowded ? this.theme.muted : colourOf(site), x, y);
      drawn++;
    });
    context.globalAlpha = 1;
    const places = new Map();
    for (const site of this.depots) {
      const { x, y } = this.sitePoint(site);
      const node = run.sites.node[site];
      if (this.showsSite(site) && camera.sees(x, y)) places.set(node, [...(places.get(node) ?? []), site]);
    }
    const few = places.size <= MOST_NAMED_DEPOTS;
    const size = few ? Math.max(this.truckSize, 0.8 * camera.unit) : 0.9 * this.truckSize;
    for (const sites of places.values()) {
      const { x, y } = this.sitePoint(sites[0]);
      this.marks.stamp(context, size)("depot", sites.length > 1 ? this.theme.paper : colourOf(sites[0]), x, y);
    }
    this.namedDepots = few ? [...places.values()] : [];
    return drawn;
  }

  // A name that would cover an earlier one is left out.
  paintDepotNames(context) {
    const { unit, width } = this.camera;
    Object.assign(context, {
      font: `700 ${12 * unit}px ${this.font}`,
      textAlign: "center",
      textBaseline: "alphabetic",
    });
    Object.assign(context, { strokeStyle: this.theme.land, fillStyle: this.theme.ink, lineWidth: 3.5 * unit });
    const written = [];
    for (const sites of this.namedDepots) {
      const name = sites.length > 1 ? `${sites.length} depots` : this.run.sites.name[sites[0]];
      const line = name.length > 24 ? `${name.slice(0, 23)}…` : name;
      const half = context.measureText(line).width / 2 + 4;
      const point = this.sitePoint(sites[0]);
      const [x, y] = [clamp(point.x, half, width - half), point.y - 13 * unit];
      if (written.some((other) => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < 20 * unit))
        continue;
      written.push({ x, y, half });
      context.strokeText(line, x, y);
      context.fillText(line, x, y);
    }
  }

  // A vehicle's place on the sheet, its heading, and how many pixels to the right it keeps.
  vehicleOnSheet(tracks, vehicle) {
    const row = tracks.rowAt(vehicle, this.state.time);
    const place = this.streets.along(tracks.link[row], tracks.shareAt(row, this.state.time));
    place.lane = this.lane(tracks.link[row]);
    return place;
  }

  truckOnSheet(truck) {
    const { day } = this.state;
    if (day.truckTracks.drives(truck)) return this.vehicleOnSheet(day.truckTracks, truck);
    const node = this.run.sites.node[day.stops.site[day.stops.first[truck]]];
    return { x: this.run.map.nodes.x[node], y: this.run.map.nodes.y[node], dx: 0, dy: 0, lane: 0 };
  }

  onScreen({ x, y, dx, dy, lane }) {
    return { x: this.camera.screenX(x) - lane * dy, y: this.camera.screenY(y) + lane * dx, dx, dy };
  }

  // Add the way that a truck goes between two times to the canvas's path.
  traceTruck(context, truck, from, to) {
    const tracks = this.state.day.truckTracks;
    if (!tracks.drives(truck)) return;
    for (let row = tracks.rowAt(truck, from), last = tracks.rowAt(truck, to); row <= last; row++) {
      const [link, start, end] = [tracks.link[row], tracks.shareAt(row, from), tracks.shareAt(row, to)];
      if (start < end) this.streets.trace(context, this.camera, link, this.lane(link), start, end);
    }
  }

  paintVehicles(context) {
    const { state, camera, run } = this;
    const { day, time } = state;
    if (state.showCars) this.paintCars(context);
    this.paintQueues(context); // over the cars, whose crowd would hide them
    this.trucks = [];
    for (const truck of day.allTrucks) {
      if (truck !== state.truck && !(day.isOut(truck, time) && state.shows(day.trucks.carrier[truck]))) continue;
      const point = this.onScreen(this.truckOnSheet(truck));
      const colour = truckColour(run, state, truck);
      if (camera.sees(point.x, point.y) || truck === state.truck) this.trucks.push({ truck, colour, ...point });
    }
    const strength = state.truck === null ? 1 : FADED;
    if (this.trucks.length <= MOST_TRAILS) {
      Object.assign(context, { lineWidth: 3.4 * this.truckSize, globalAlpha: 0.45 * strength, lineCap: "butt" });
      for (const { truck, colour } of this.trucks) {
        Object.assign(context, { strokeStyle: colour }).beginPath();
        this.traceTruck(context, truck, time - run.trailMinutes / camera.zoom ** 0.7, time);
        context.stroke();
      }
    }
    Object.assign(context, { globalAlpha: strength, lineCap: "round" });
    const stamp = this.marks.stamp(context, this.truckSize);
    for (const drawn of this.trucks) if (drawn.truck !== state.truck) this.paintTruck(stamp, drawn);
    context.globalAlpha = 1;
    if (state.hovered?.link !== undefined) this.paintHoveredRoad(context, state.hovered.link);
    if (state.truck !== null)
      this.paintTour(
        context,
        this.trucks.find(({ truck }) => truck === state.truck),
      );
    this.paintDepotNames(context);
  }

  // Each reaches back from the end of its link.
  paintQueues(context) {
    Object.assign(context, { strokeStyle: this.run.queueColour, lineCap: "butt" });
    for (const [link, filled] of this.state.day.queuesAt(this.state.time)) {
      Object.assign(context, { lineWidth: 1.3 * this.roadWidth(link) + 1.5 }).beginPath();
      this.streets.trace(context, this.camera, link, this.lane(link), 1 - filled, 1);
      context.stroke();
    }
    context.lineCap = "round";
  }

  paintCars(context) {
    const tracks = this.state.day.carTracks;
    const size = clamp(1.6 * this.stroke, 2, 4.5 * this.camera.unit);
    context.fillStyle = `${this.theme.ink}66`;
    for (let car = 0; car < tracks.count; car++) {
      if (!tracks.underWay(car, this.state.time)) continue;
      const { x, y } = this.onScreen(this.vehicleOnSheet(tracks, car));
      context.beginPath();
      context.arc(x, y, size / 2, 0, 2 * Math.PI);
      context.fill();
    }
  }

  paintTruck(stamp, { truck, colour, x, y, dx, dy }) {
    const activity = this.state.day.activityAt(truck, this.state.time) ?? "waiting";
    if (activity === "driving") stamp(activity, colour, x, y, dx, dy);
    else stamp(activity, colour, x, y);
  }

  paintHoveredRoad(context, link) {
    Object.assign(context, { strokeStyle: this.theme.ink, lineWidth: this.roadWidth(link) + 1.5 }).beginPath();
    this.streets.trace(context, this.camera, link, this.lane(link));
    context.stroke();
  }

  // The way already driven is solid and the rest is pale. Customers are numbered as in the timetable.
  paintTour(context, drawn) {
    const { day, time } = this.state;
    const { truck, colour } = drawn;
    const { unit } = this.camera;
    const { paper, ink, bad } = this.theme;
    for (const [strokeStyle, width, until] of [
      [paper, 7, Infinity],
      [`${colour}66`, 4, Infinity],
      [colour, 4, time],
    ]) {
      Object.assign(context, { strokeStyle, lineWidth: width * unit }).beginPath();
      this.traceTruck(context, truck, -Infinity, until);
      context.stroke();
    }
    Object.assign(context, { font: `700 ${10.5 * unit}px ${this.font}`, textAlign: "center", textBaseline: "middle" });
    const deliveries = day.stopsOf(truck).filter((stop) => day.isDelivery(stop));
    deliveries.forEach((stop, at) => {
      const { x, y } = this.sitePoint(day.stops.site[stop]);
      const ring = day.stops.lateMinutes[stop] > 0 ? bad : colour;
      const done = time >= day.stops.depart[stop];
      Object.assign(context, { fillStyle: done ? ring : paper, strokeStyle: ring, lineWidth: 1.8 * unit }).beginPath();
      context.arc(x, y, 8.5 * unit, 0, 2 * Math.PI);
      context.fill();
      context.stroke();
      Object.assign(context, { fillStyle: done ? paper : ink }).fillText(at + 1, x, y + 0.5 * unit);
    });
    Object.assign(context, { fillStyle: `${colour}30` }).beginPath();
    context.arc(drawn.x, drawn.y, 21 * unit, 0, 2 * Math.PI);
    context.fill();
    this.paintTruck(this.marks.stamp(context, 1.4 * unit), drawn);
  }

  // What is under a pixel: a truck before a site, and a site before a road.
  pick(x, y) {
    const nearest = (things, pointOf, reach) => {
      let best;
      for (const thing of things) {
        const point = pointOf(thing);
        const away = Math.hypot(point.x - x, point.y - y);
        if (away < reach) [best, reach] = [thing, away];
      }
      return best;
    };
    const unit = this.camera.unit * (matchMedia("(pointer: coarse)").matches ? 1.7 : 1);
    const drawn = nearest(this.trucks, (point) => point, 12 * unit);
    if (drawn) return { truck: drawn.truck };
    const sites = [...this.depots, ...this.customers].filter((site) => this.showsSite(site));
    const site = nearest(sites, (site) => this.sitePoint(site), 8 * unit);
    if (site !== undefined) return { site };
    const link = this.streets.nearest(...this.camera.onSheet(x, y), (7 * unit + this.stroke) / this.camera.scale);
    return link === null ? null : { link };
  }

  // The view that shows a truck's whole tour.
  tourView(truck) {
    const { first, link } = this.state.day.truckTracks;
    const { x, y } = this.truckOnSheet(truck);
    const box = [x, y, x, y];
    for (const driven of link.subarray(first[truck], first[truck + 1])) {
      box.forEach(
        (edge, side) => (box[side] = (side < 2 ? Math.min : Math.max)(edge, this.streets.boxes[4 * driven + side])),
      );
    }
    const [left, top, right, bottom] = box;
    return {
      x: (left + right) / 2,
      y: (top + bottom) / 2,
      zoom: Math.min(0.8 * this.camera.zoomToFit(right - left, bottom - top), 6),
    };
  }
}
