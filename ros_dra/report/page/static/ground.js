// The picture under the robots: the floor plan, with its cells coloured by owner or by wait.

const OTHER_PIXELS = ["#e9ecf1", "#ffffff", "#2a3342"]; // unknown, free and wall: -3, -2 and -1
const CUT_OFF = "#7b8494";
const UNKNOWN = "#d5d9df";
const MISSED = "#00a6ed";
const OUT_OF_REACH = "#7fd1ae";
const PATCHES = [null, null, MISSED, CUT_OFF, OUT_OF_REACH, OUT_OF_REACH]; // as in floor_pixels.py
const HEAT = ["#fff7d6", "#fdc872", "#ee7b51", "#b5367a", "#4a1a70"]; // darker all the way
const AGES = 16;

const cellsOf = ([lengths, robots]) => robots.flatMap((robot, k) => Array(lengths[k]).fill(robot));
const rgbOf = (hex) => [1, 3, 5].map((k) => parseInt(hex.slice(k, k + 2), 16));
const mixed = (from, to, part) => from.map((value, k) => value + part * (to[k] - value));
const packed = ([red, green, blue]) => (255 << 24) | (blue << 16) | (green << 8) | red;

function heatColour(part) {
  const place = Math.min(Math.max(part, 0), 1) * (HEAT.length - 1);
  const stop = Math.min(Math.floor(place), HEAT.length - 2);
  return mixed(rgbOf(HEAT[stop]), rgbOf(HEAT[stop + 1]), place - stop);
}

class Ground {
  picture = document.createElement("canvas");
  borders = new Path2D(); // like the picture, in the plan's pixels
  #painted;

  constructor(run, pixels) {
    this.run = run;
    this.pixels = pixels;
    [this.picture.height, this.picture.width] = run.setting.plan.shape;
    this.image = new ImageData(this.picture.width, this.picture.height);
  }

  hasFloorIn([left, bottom, right, top]) {
    const {
      origin: [x0, y0, turn],
      resolution,
    } = this.run.setting.plan;
    const [cos, sin] = [resolution * Math.cos(turn), resolution * Math.sin(turn)];
    return this.pixels.some((cell, k) => {
      const [column, row] = [(k % this.image.width) + 0.5, Math.floor(k / this.image.width) + 0.5];
      const [x, y] = [x0 + cos * column - sin * row, y0 + sin * column + cos * row];
      return cell >= 0 && left <= x && x <= right && bottom <= y && y <= top;
    });
  }

  // Each of these three returns whether the picture has changed.
  paintOwners(frame, chosen) {
    const content = [
      frame.owners,
      frame.sweepers,
      frame.active,
      frame.activities,
      frame.unreachable,
      chosen,
    ];
    if (!this.#differs(JSON.stringify(content))) return false;
    const owners = cellsOf(frame.owners);
    const sweepers = frame.sweepers ? cellsOf(frame.sweepers) : owners;
    const tints = this.run.names.map((_, robot) => {
      const white = chosen === null ? 0.5 : robot === chosen ? 0.3 : 0.8;
      return packed(mixed(rgbOf(this.run.colour(robot)), [255, 255, 255], white));
    });
    // The floor of a robot that is away has stripes of its colour, on that of whoever covers it.
    const stripes = owners.map((robot, cell) =>
      robot >= 0 && (robot !== sweepers[cell] || !isAtWork(frame, robot))
        ? packed(rgbOf(this.run.colour(robot)))
        : 0,
    );
    const colours = sweepers.map((robot, cell) =>
      stripes[cell] && robot === owners[cell]
        ? packed([255, 255, 255])
        : (tints[robot] ?? packed(rgbOf(UNKNOWN))),
    );
    for (const cell of frame.unreachable ?? []) colours[cell] = packed(rgbOf(CUT_OFF));
    this.#paint(colours, stripes);
    this.borders = this.#bordersOf(sweepers);
    return true;
  }

  paintAges(frame) {
    if (!this.#differs(`ages ${frame.time}`)) return false;
    const ramp = Array.from({ length: AGES }, (_, age) => packed(heatColour(age / (AGES - 1))));
    const colours = Array.from(
      frame.ages,
      (digit) => ramp[parseInt(digit, AGES)] ?? packed(rgbOf(UNKNOWN)),
    );
    for (const cell of frame.unreachable ?? []) colours[cell] = packed(rgbOf(CUT_OFF));
    this.#paint(colours, []);
    this.borders = this.#bordersOf(cellsOf(frame.sweepers ?? frame.owners));
    return true;
  }

  paintWaits({ waits, low, high, patches }) {
    if (!this.#differs("waits")) return false;
    const flat = (wait) => rgbOf(wait === null ? MISSED : wait < 0 ? OTHER_PIXELS[1] : CUT_OFF);
    this.#paint(
      waits.map((wait) => packed(wait > 0 ? heatColour((wait - low) / (high - low)) : flat(wait))),
      [],
      patches,
    );
    this.borders = new Path2D();
    return true;
  }

  #differs(content) {
    const differs = content !== this.#painted;
    this.#painted = content;
    return differs;
  }

  #paint(colours, stripes, patches = []) {
    const { pixels, image } = this;
    const table = Int32Array.from([...OTHER_PIXELS.map((hex) => packed(rgbOf(hex))), ...colours]);
    const stripe = Math.ceil(Math.max(image.width, image.height) / 220);
    const out = new Int32Array(image.data.buffer);
    for (let row = 0, k = 0; row < image.height; row++) {
      for (let column = 0; column < image.width; column++, k++) {
        const cell = pixels[k];
        const isStripe =
          cell >= 0 && stripes[cell] && (column - row + image.height) % (4 * stripe) < stripe;
        out[k] = isStripe ? stripes[cell] : table[cell + 3];
      }
    }
    const over = PATCHES.map((hex) => hex && packed(rgbOf(hex)));
    patches.forEach((patch, k) => (out[k] = over[patch] ?? out[k]));
    this.picture.getContext("2d").putImageData(image, 0, 0);
  }

  // Lines part the territories, so that they can be told apart without their colours.
  #bordersOf(owners) {
    const {
      pixels,
      image: { width },
    } = this;
    const path = new Path2D();
    const parted = (a, b) => a !== b && a >= 0 && b >= 0 && owners[a] !== owners[b];
    for (let k = width; k < pixels.length; k++) {
      const left = parted(pixels[k], pixels[k - 1]) && k % width;
      const below = parted(pixels[k], pixels[k - width]);
      if (!left && !below) continue;
      const [x, y] = [k % width, Math.floor(k / width)];
      path.moveTo(x, left ? y + 1 : y);
      path.lineTo(x, y);
      if (below) path.lineTo(x + 1, y);
    }
    return path;
  }
}
