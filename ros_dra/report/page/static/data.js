// The run so far: its setting, its frames in order of time, and the moments between them.

const MOST_CAPTIONS = 5000;

async function inflate(base64, format) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream(format));
  return new Response(stream).arrayBuffer();
}

async function unpackReplay(base64) {
  return JSON.parse(new TextDecoder().decode(await inflate(base64, "gzip")));
}

// Each pixel's cell, from the bottom row up. Negative numbers are the rest of the map.
async function unpackPixels(plan) {
  const pixels = new Int32Array(await inflate(plan.rises, "deflate"));
  const width = plan.shape[1];
  for (let k = width; k < pixels.length; k++) pixels[k] += pixels[k - width];
  return pixels;
}

class Run {
  frames = [];
  captions = [];

  constructor(setting) {
    this.setting = setting;
    this.names = setting.names;
    this.unit = setting.plan ? " m²" : "";
  }

  get end() {
    return this.frames.at(-1).time;
  }

  colour(robot) {
    return this.setting.palette[robot % this.setting.palette.length];
  }

  // A live run may have no end, so older frames are thinned. The latest stay, for smooth motion.
  extend(frames, captions) {
    for (const frame of frames) {
      if (!this.frames.length || frame.time > this.end) this.frames.push(frame);
    }
    this.captions = this.captions.concat(captions).slice(-MOST_CAPTIONS);
    const most = Math.max(100, Math.min(1200, 60000 / this.names.length));
    if (this.frames.length <= most) return;
    const slot = (frame) => Math.floor(((frame.time / this.end) * most) / 2);
    this.frames = this.frames.filter(
      (frame, k, all) => !k || k >= all.length - 20 || slot(frame) !== slot(all[k - 1]),
    );
  }

  // The last frame up to a time, and where the robots are at that very time.
  at(time) {
    const index = Math.max(
      0,
      this.frames.findLastIndex((frame) => frame.time <= time),
    );
    const frame = this.frames[index];
    const next = this.frames[index + 1];
    if (this.setting.watched && !this.setting.plan) return { frame, positions: this.#ring() };
    if (!next) return { frame, positions: frame.positions };
    const part = Math.max(0, (time - frame.time) / (next.time - frame.time));
    // A straight line between frames far apart would lead through walls.
    const longest = this.setting.plan ? 10 * this.setting.cell_size : Infinity;
    const positions = frame.positions.map((position, robot) => {
      if (!position || !next.positions[robot]) return position; // a watcher has not heard it
      const [[x, y], [toX, toY]] = [position, next.positions[robot]];
      const speed = frame.speeds[robot] ?? this.setting.speeds[robot];
      const far = speed * (next.time - frame.time) > longest;
      return far ? [x, y] : [x + part * (toX - x), y + part * (toY - y)];
    });
    return { frame, positions };
  }

  // With no map real robots have no poses, so their links are drawn across a ring.
  #ring() {
    const [left, bottom, right, top] = this.setting.bounds;
    const radius = 0.4 * Math.min(right - left, top - bottom);
    return this.names.map((_, robot) => {
      const angle = (2 * Math.PI * robot) / this.names.length;
      return [
        (left + right) / 2 + radius * Math.sin(angle),
        (bottom + top) / 2 + radius * Math.cos(angle),
      ];
    });
  }
}
