// Draw a site's zones and places on its map, and write them as YAML. All is in metres.

const SITE = JSON.parse(atob(byId("setting").textContent));
const POLYGON_HINT = "Click each corner, and then the first again, or Finish.";
const PLACE_HINT = "Click on the white floor. Drag to give a heading too.";
const KINDS = {
  zone: { hint: POLYGON_HINT, fields: { name: "", priority: 1 } },
  keepout: { hint: POLYGON_HINT, fields: { name: "" } },
  charger: { hint: PLACE_HINT, fields: {} },
  checkpoint: { hint: PLACE_HINT, fields: { name: "", dwell: 10, every: 600 } },
};
const RANGES = { priority: [0, 10], dwell: [0, 86400], every: [10, 1e7] };

const isPolygon = (kind) => KINDS[kind].hint === POLYGON_HINT;
const apart = ([x, y], [toX, toY]) => Math.hypot(toX - x, toY - y);
const hundredths = (number) => Math.round(100 * number) / 100;

function shape(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  return made;
}

function yamlOf(items) {
  const list = (numbers) => `[${numbers.join(", ")}]`;
  const pose = ({ points, heading }) =>
    list([...points[0], ...(heading === null ? [] : [heading])]);
  const name = (item) => (item.name.trim() ? `name: ${JSON.stringify(item.name.trim())}, ` : "");
  const area = (item) => `${name(item)}area: ${list(item.points.map(list))}`;
  const entries = {
    zone: (item) => ["zones", `{${area(item)}, priority: ${item.priority}}`],
    keepout: (item) => ["zones", `{${area(item)}, keepout: true}`],
    charger: (item) => ["chargers", pose(item)],
    checkpoint: (item) => [
      "checkpoints",
      `{${name(item)}at: ${pose(item)}, dwell: ${item.dwell}, every: ${item.every}}`,
    ],
  };
  const keys = {};
  for (const [key, entry] of items.map((item) => entries[item.kind](item)))
    keys[key] = `${keys[key] ?? `${key}:\n`}  - ${entry}\n`;
  return Object.values(keys).join("");
}

class Editor {
  items = SITE.items;
  corners = [];
  #pressedAt = null;
  #dot = Math.max(...SITE.size) / 130;

  constructor() {
    this.#showMap();
    for (const button of document.querySelectorAll("[data-kind]"))
      button.onclick = () => this.choose(button.dataset.kind);
    byId("site").onpointerdown = (event) => (this.#pressedAt = this.#pointOf(event));
    byId("site").onpointerup = (event) => this.#pressedAt && this.#release(this.#pointOf(event));
    byId("site").onpointermove = (event) =>
      setText(byId("pointer"), this.#pointOf(event).join(", "));
    byId("finish").onclick = () => this.#add({ points: this.corners });
    byId("undo").onclick = () => this.#draw(this.corners.slice(0, -1));
    byId("copy").onclick = () => {
      byId("yaml").select();
      navigator.clipboard?.writeText(byId("yaml").value).catch(() => {}); // it stays selected
    };
    window.onbeforeunload = () => (yamlOf(this.items) === this.first ? undefined : true);
    this.first = yamlOf(this.items);
    this.choose("zone");
    this.#list();
  }

  choose(kind) {
    this.kind = kind;
    for (const button of document.querySelectorAll("[data-kind]"))
      button.setAttribute("aria-pressed", button.dataset.kind === kind);
    setText(byId("hint"), KINDS[kind].hint);
    this.#draw([]);
  }

  #showMap() {
    const [xs, ys] = [0, 1].map((axis) => SITE.corners.map((corner) => corner[axis]));
    const [left, top] = [Math.min(...xs), Math.max(...ys)];
    const [[x, y, yaw], [width, height]] = [SITE.origin, SITE.size];
    setText(byId("title"), SITE.title);
    byId("site").setAttribute("viewBox", [
      left,
      -top,
      Math.max(...xs) - left,
      top - Math.min(...ys),
    ]);
    const transform = `translate(${x} ${y}) rotate(${(yaw * 180) / Math.PI}) translate(0 ${height}) scale(1 -1)`;
    const href = `data:image/png;base64,${SITE.picture}`;
    byId("picture").replaceWith(shape("image", { width, height, transform, href }));
  }

  #pointOf({ clientX, clientY }) {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(
      byId("world").getScreenCTM().inverse(),
    );
    return [hundredths(x), hundredths(y)];
  }

  #release(point) {
    const from = this.#pressedAt;
    this.#pressedAt = null;
    if (!isPolygon(this.kind)) {
      const way = hundredths(Math.atan2(point[1] - from[1], point[0] - from[0]));
      this.#add({ points: [from], heading: apart(from, point) > 2 * this.#dot ? way : null });
    } else if (this.corners.length > 2 && apart(point, this.corners[0]) < 2 * this.#dot) {
      this.#add({ points: this.corners });
    } else if (!this.corners.some((corner) => apart(corner, point) < this.#dot / 2)) {
      this.#draw([...this.corners, point]);
    }
  }

  #add(geometry) {
    let number = 1;
    while (this.items.some((item) => item.name === `${this.kind} ${number}`)) number++;
    this.items.push({
      kind: this.kind,
      ...KINDS[this.kind].fields,
      name: `${this.kind} ${number}`,
      ...geometry,
    });
    this.#list();
    this.#draw([]);
  }

  #list() {
    byId("items").replaceChildren(...this.items.map((item) => this.#row(item)));
  }

  #row(item) {
    const remove = element("button", "", "Remove");
    remove.onclick = () => {
      this.items = this.items.filter((other) => other !== item);
      this.#list();
      this.#draw(this.corners);
    };
    const labels = Object.keys(KINDS[item.kind].fields).map((key) => {
      const input = element("input", key);
      if (key in RANGES)
        [input.type, input.required, input.min, input.max] = ["number", true, ...RANGES[key]];
      else input.maxLength = 64;
      input.value = item[key];
      input.oninput = () => {
        if (input.validity.valid) item[key] = key in RANGES ? input.valueAsNumber : input.value;
        this.#draw(this.corners);
      };
      return element("label", "", key, input);
    });
    const where = item.kind === "charger" ? [`charger at ${item.points[0].join(", ")}`] : [];
    return element("div", "item", element("i", item.kind), ...where, ...labels, remove);
  }

  #draw(corners) {
    this.corners = corners;
    byId("finish").disabled = corners.length < 3;
    byId("undo").disabled = !corners.length;
    byId("shapes").replaceChildren(
      ...this.items.flatMap((item) => this.#shapesOf(item)),
      shape("polyline", { points: corners, class: this.kind }),
      ...corners.map(([cx, cy]) => shape("circle", { cx, cy, r: this.#dot / 2, class: this.kind })),
    );
    byId("yaml").value = yamlOf(this.items);
  }

  #shapesOf({ kind, name, points, heading }) {
    const [[x, y], dot] = [points[0], this.#dot];
    const label = shape("text", {
      transform: `translate(${x + dot} ${y + dot}) scale(${dot / 6} ${-dot / 6})`,
    });
    label.textContent = kind === "charger" ? "" : name;
    if (isPolygon(kind)) return [shape("polygon", { points, class: kind }), label];
    const length = heading === null ? 0 : 3 * dot;
    const tip = [x + length * Math.cos(heading), y + length * Math.sin(heading)];
    return [
      shape("polyline", { points: [x, y, ...tip], class: kind }),
      shape("circle", { cx: x, cy: y, r: dot, class: kind }),
      label,
    ];
  }
}

new Editor();
