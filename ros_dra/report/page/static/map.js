// The map: the ground, then the links, the robots and their names.

const INK = "#18212f";
const ZONE = "#5b21b6";
const PIN = 10; // pixels
const MOST_NAMES = 24;
const MOST_BOLD_LINKS = 60;

class MapView {
  canvas = byId("map");
  backdrop = document.createElement("canvas"); // all that does not move, at the screen's scale
  spots = [];
  chosen = null;
  places = [];
  pointing = null;
  heat = null;
  showsAges = false;
  #stale = true;

  constructor(run, ground) {
    this.run = run;
    this.ground = ground;
    this.radius = Math.max(2.5, Math.min(8, 50 / Math.sqrt(run.names.length)));
  }

  resize() {
    const { clientWidth: width, clientHeight: height } = this.canvas;
    for (const canvas of [this.canvas, this.backdrop]) {
      canvas.width = Math.max(1, Math.round(width * devicePixelRatio));
      canvas.height = Math.max(1, Math.round(height * devicePixelRatio));
    }
    const [left, bottom, right, top] = this.run.setting.bounds;
    const below = 22; // room for the scale
    this.scale = Math.max(
      1e-9,
      Math.min(width / (right - left), (height - below) / (top - bottom)),
    );
    this.origin = [
      (width - this.scale * (left + right)) / 2,
      (height - below + this.scale * (bottom + top)) / 2,
    ];
    this.#stale = true;
  }

  spot([x, y]) {
    return [this.origin[0] + this.scale * x, this.origin[1] - this.scale * y];
  }

  place(x, y) {
    return [(x - this.origin[0]) / this.scale, (this.origin[1] - y) / this.scale];
  }

  robotAt(x, y) {
    const distances = this.spots.map((spot) =>
      spot ? Math.hypot(spot[0] - x, spot[1] - y) : Infinity,
    );
    const nearest = Math.min(...distances);
    return nearest < this.radius + 8 ? distances.indexOf(nearest) : null;
  }

  placeAt(x, y) {
    const distance = ([spotX, spotY]) => Math.hypot(spotX - x, spotY - y);
    return this.places.find(({ at }) => distance(this.spot(at)) < 2 * PIN);
  }

  draw(frame, positions) {
    const { ground, heat, chosen } = this;
    let changed = false;
    if (heat) changed = ground.paintWaits(heat);
    else if (this.showsAges && frame.ages) changed = ground.paintAges(frame);
    else if (ground) changed = ground.paintOwners(frame, chosen);
    if (changed || this.#stale) this.#drawBackdrop();
    this.#stale = false;
    const pen = penFor(this.canvas);
    pen.drawImage(
      this.backdrop,
      0,
      0,
      this.canvas.width / devicePixelRatio,
      this.canvas.height / devicePixelRatio,
    );
    this.spots = heat ? [] : positions.map((position) => position && this.spot(position));
    this.#drawBoxes(pen, (heat ? this.run.frames.at(-1) : frame).boxes ?? []);
    this.#drawBoxes(pen, frame.boxes_due ?? [], "#b8722c50");
    if (!heat) this.#drawTeam(pen, frame);
    this.places.forEach(({ at }, k) => this.#drawPin(pen, at, k + 1));
    if (this.pointing) this.#drawCursor(pen, this.pointing);
  }

  #drawTeam(pen, frame) {
    const { chosen } = this;
    this.#drawLinks(pen, frame);
    const placed = [...this.spots.keys()].filter((robot) => this.spots[robot]);
    for (const robot of placed) this.#drawRobot(pen, robot, frame);
    const named = placed.length <= MOST_NAMES ? placed : [];
    this.#drawNames(pen, new Set(this.spots[chosen] ? [chosen, ...named] : named), frame);
  }

  #drawPin(pen, at, number) {
    const [x, y] = this.spot(at);
    pen.beginPath();
    pen.roundRect(x - PIN, y - PIN, 2 * PIN, 2 * PIN, 4);
    fill(pen, "#b3261e");
    stroke(pen, (pen.fillStyle = "#fff"), 2);
    pen.fillText(number, x - pen.measureText(number).width / 2, y + 1);
  }

  #drawCursor(pen, { cursor, first }) {
    const [x, y] = this.spot(cursor);
    pen.beginPath();
    line(pen, [x - 12, y], [x + 12, y]);
    line(pen, [x, y - 12], [x, y + 12]);
    if (first) pen.rect(x, y, this.spot(first)[0] - x, this.spot(first)[1] - y);
    stroke(pen, "#fff", 5);
    stroke(pen, "#0b62a4", 2);
  }

  #drawBackdrop() {
    const pen = penFor(this.backdrop);
    if (this.run.setting.watched && !this.ground) return; // a ring of robots has no scale
    const [left, bottom, right, top] = this.run.setting.bounds;
    const step = roundStep((right - left) / 6);
    if (this.ground) this.#drawPlan(pen, this.run.setting.plan);
    else {
      pen.fillStyle = "#f7f8fa";
      pen.fillRect(
        ...this.spot([left, top]),
        this.scale * (right - left),
        this.scale * (top - bottom),
      );
      for (let x = left; x <= right; x += step)
        line(pen, this.spot([x, bottom]), this.spot([x, top]));
      const rows = Math.max(step, (top - bottom) / 200);
      for (let y = bottom; y <= top; y += rows)
        line(pen, this.spot([left, y]), this.spot([right, y]));
      stroke(pen, "#e3e7ed", 1);
    }
    const [x, y] = this.spot([left, bottom]);
    pen.beginPath();
    line(pen, [x, y + 13], [x + step * this.scale, y + 13]);
    stroke(pen, (pen.fillStyle = "#566173"), 2);
    pen.fillText(`${plainText(step)} m`, x + step * this.scale + 6, y + 13);
  }

  #drawPlan(pen, { origin, resolution, dock }) {
    const pixel = this.scale * resolution;
    pen.save();
    pen.translate(...this.spot(origin));
    pen.rotate(-origin[2]);
    pen.scale(pixel, -pixel);
    pen.imageSmoothingEnabled = pixel * devicePixelRatio < 1.5;
    pen.imageSmoothingQuality = "high";
    pen.drawImage(this.ground.picture, 0, 0);
    Object.assign(pen, { strokeStyle: "#fff", lineWidth: 2 / pixel, lineCap: "square" });
    pen.stroke(this.ground.borders);
    pen.restore();
    for (const zone of this.run.setting.zones ?? []) this.#drawZone(pen, zone);
    pen.beginPath();
    for (const at of this.run.setting.checkpoints ?? []) diamond(pen, this.spot(at), 7);
    fill(pen, "#6a3fb5");
    pen.beginPath();
    for (const [x, y] of (this.run.setting.chargers ?? []).map((at) => this.spot(at)))
      pen.roundRect(x - 7, y - 7, 14, 14, 3);
    fill(pen, "#ffd84d");
    stroke(pen, INK, 1.5);
    pen.beginPath();
    diamond(pen, this.spot(dock), 6);
    fill(pen, "#fff");
    stroke(pen, INK, 2);
  }

  #drawZone(pen, { name, priority, corners }) {
    const spots = corners.map((corner) => this.spot(corner));
    pen.beginPath();
    for (const spot of spots) pen.lineTo(...spot);
    pen.closePath();
    stroke(pen, ZONE, 2.5);
    const [x, y] = spots.sort((a, b) => a[1] - b[1] || a[0] - b[0])[0];
    const label = [...name].slice(0, 20).join("") + (priority !== 1 ? ` ×${priority}` : "");
    pen.beginPath();
    pen.rect(x, y, pen.measureText(label).width + 8, 17);
    fill(pen, ZONE);
    pen.fillStyle = "#fff";
    pen.fillText(label, x + 4, y + 9);
  }

  #drawBoxes(pen, boxes, colour = "#b8722c") {
    pen.beginPath();
    for (const [left, bottom, right, top] of boxes)
      pen.rect(...this.spot([left, top]), this.scale * (right - left), this.scale * (top - bottom));
    fill(pen, colour);
    stroke(pen, INK, 1.5);
  }

  #drawLinks(pen, frame) {
    if (this.spots[this.chosen] && frame.running[this.chosen] && "range" in frame) {
      pen.beginPath();
      pen.arc(...this.spots[this.chosen], Math.min(frame.range * this.scale, 1e5), 0, 2 * Math.PI);
      fill(pen, `${INK}10`);
      stroke(pen, `${INK}80`, 1);
    }
    pen.beginPath();
    for (const [a, b] of frame.links)
      if (this.spots[a] && this.spots[b]) line(pen, this.spots[a], this.spots[b]);
    if (frame.links.length > MOST_BOLD_LINKS) return stroke(pen, `${INK}55`, 1);
    stroke(pen, "#ffffffd0", 5);
    pen.setLineDash([5, 3]); // or a link would look like a wall
    stroke(pen, INK, 2);
    pen.setLineDash([]);
  }

  #drawRobot(pen, robot, frame) {
    const [running, heading] = [frame.running[robot], frame.headings?.[robot] ?? null];
    const [x, y] = this.spots[robot];
    const radius = this.radius + (robot === this.chosen ? 2 : 0);
    const colour = this.run.colour(robot);
    if (running && heading !== null) {
      pen.beginPath();
      for (const [turn, reach] of [
        [-0.7, 1.2],
        [0, 2.1],
        [0.7, 1.2],
      ]) {
        const [angle, length] = [heading + turn, reach * radius];
        pen.lineTo(x + length * Math.cos(angle), y - length * Math.sin(angle));
      }
      fill(pen, INK);
    }
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    stroke(pen, running ? INK : colour, radius * 0.6);
    fill(pen, running ? colour : "#fff");
    if (running && isPaused(frame, robot)) {
      pen.beginPath();
      for (const side of [-radius / 3, radius / 3])
        line(pen, [x + side, y - radius / 2], [x + side, y + radius / 2]);
    }
    if (running) return stroke(pen, "#fff", radius / 4);
    if (this.run.setting.watched) {
      pen.fillStyle = INK;
      return pen.fillText("?", x - pen.measureText("?").width / 2, y + 1);
    }
    pen.beginPath();
    for (const arm of [radius / 2, -radius / 2])
      line(pen, [x - radius / 2, y - arm], [x + radius / 2, y + arm]);
    stroke(pen, INK, radius / 4);
  }

  // A name goes above its robot, or else below, or else is left out until there is room.
  #drawNames(pen, robots, frame) {
    const taken = [];
    for (const robot of robots) {
      const letters = [...this.run.names[robot]];
      const short = letters.length > 18 ? `${letters.slice(0, 17).join("")}…` : letters.join("");
      const name = isAway(frame, robot) ? `${short}: ${frame.activities[robot]}` : short;
      const width = pen.measureText(name).width + 12;
      const [x, y] = this.spots[robot];
      const left = Math.max(
        0,
        Math.min(x - width / 2, this.canvas.width / devicePixelRatio - width),
      );
      const top = [y - this.radius - 23, y + this.radius + 5].find(
        (top) =>
          top >= 0 &&
          !taken.some(
            (box) =>
              Math.abs(box.top - top) < 18 &&
              left < box.left + box.width &&
              box.left < left + width,
          ),
      );
      if (top === undefined) continue;
      taken.push({ left, top, width });
      pen.beginPath();
      pen.roundRect(left, top, width, 18, 9);
      fill(pen, "#ffffffe6");
      pen.fillStyle = INK;
      pen.fillText(name, left + 6, top + 9.5);
    }
  }
}
