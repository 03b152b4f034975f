// Over time: the lap times, the cost gap or the batteries, and the shares stacked up to their total.

const LEAST_GAP = 1e-6;
const MOST_BANDS = 24;
const MOST_EVENTS = 20; // more are drawn as short ticks
const EVENTS_APART = 4; // pixels
const FIRST_PART = 0.03; // of a run: the laps of the first, equal shares would dwarf all that follows
const TIME_LABEL = 56; // pixels
const TIME_STEPS = [1, 2, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600];

class Chart {
  constructor(id) {
    this.svg = byId(id);
  }

  // Clear the chart. `ticks` are [value, text], and `low` and `high` the values at its edges.
  begin(span, low, high, ticks) {
    const left = 52;
    const [right, top] = [this.svg.clientWidth - 8, 4];
    const bottom = Math.max(top + 1, this.svg.clientHeight - 17);
    this.x = (time) => left + ((right - left) * time) / span;
    this.y = (value) => bottom - ((bottom - top) * (value - low)) / (high - low || 1);
    this.upright = (time, end = bottom) => `M${this.x(time)},${top}V${end}`;
    this.svg.replaceChildren();
    let last = Infinity;
    for (const [value, text] of ticks) {
      if (last - this.y(value) < 15) continue;
      last = this.y(value);
      this.add("path", { class: "rule", d: `M${left},${last}H${right}` });
      this.add("text", { x: left - 6, y: last + 4, "text-anchor": "end" }, text);
    }
    const least = span / Math.max(1, Math.min(6, (right - left) / TIME_LABEL));
    const step = TIME_STEPS.find((step) => step >= least) ?? 3600 * Math.ceil(least / 3600);
    for (let time = 0; time <= span; time += step) {
      this.add(
        "text",
        { x: this.x(time), y: bottom + 15, "text-anchor": "middle" },
        clockText(time),
      );
    }
  }

  add(tag, attributes, text = "") {
    const made = document.createElementNS(this.svg.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    made.textContent = text;
    return this.svg.appendChild(made);
  }

  points(frames, values) {
    return frames.map(
      (frame, k) => `${this.x(frame.time).toFixed(1)},${this.y(values[k]).toFixed(1)}`,
    );
  }

  finish(captions) {
    const groups = new Map();
    for (const caption of captions) {
      const column = Math.floor(this.x(caption[0]) / EVENTS_APART);
      (groups.get(column) ?? groups.set(column, []).get(column)).push(caption);
    }
    for (const group of groups.values()) {
      const d = this.upright(group[0][0], groups.size > MOST_EVENTS ? 14 : undefined);
      const words = group.slice(0, 12).map(([, text]) => text);
      this.add("path", { class: "event", d }).append(this.add("title", {}, words.join("\n")));
    }
    this.cursor = this.add("path", { class: "cursor" });
  }
}

// At least a fifth as wide as the longest lap, so that laps that agree look as if they do.
function lapRange(frames) {
  let [low, high] = [Infinity, 1];
  for (const lap of frames.flatMap((frame) => frame.laps).filter(Boolean))
    [low, high] = [Math.min(low, lap), Math.max(high, lap)];
  low = Math.min(low, high);
  const margin = Math.max(0.05 * (high - low), (0.2 * high - (high - low)) / 2);
  return [Math.max(0, low - margin), high + margin];
}

class Charts {
  total = new Chart("total-chart");
  #lines = [];
  #chosen = null;

  constructor(run) {
    this.run = run;
    this.lap = run.setting.plan && new Chart("lap-chart");
    this.gap = !run.setting.watched && new Chart("gap-chart");
    this.battery = run.setting.watched && new Chart("battery-chart");
    this.all = [this.lap, this.gap, this.battery, this.total].filter(Boolean);
  }

  draw(span) {
    this.#lines = [];
    if (this.lap) this.#drawLaps(span, this.run.frames);
    if (this.gap) this.#drawGap(span, this.run.frames);
    if (this.battery) this.#drawBatteries(span, this.run.frames);
    this.mark(this.#chosen);
    this.#drawTotal(span, this.run.frames);
    for (const chart of this.all) chart.finish(this.run.captions);
  }

  point(time) {
    for (const chart of this.all) chart.cursor.setAttribute("d", chart.upright(time));
  }

  mark(chosen) {
    this.#chosen = chosen;
    for (const lines of this.#lines)
      lines.forEach((line, robot) =>
        line.classList.toggle("faint", chosen !== null && robot !== chosen),
      );
  }

  #drawLaps(span, frames) {
    const chart = this.lap;
    const [low, high] = lapRange(frames.filter((frame) => frame.time >= FIRST_PART * this.run.end));
    const step = roundStep((high - low) / 3);
    const ticks = [];
    if (frames.some((frame) => frame.laps.some(Boolean)))
      for (let k = Math.ceil(low / step); k * step <= high; k++) ticks.push(k * step);
    chart.begin(
      span,
      low,
      high,
      ticks.map((lap) => [lap, `${plainText(lap, 4)} s`]),
    );
    const box = { width: "100%", y: chart.y(high), height: chart.y(low) - chart.y(high) };
    chart.add("clipPath", { id: "lap-clip" }).append(chart.add("rect", box));
    // The line breaks while its robot is not at work, or has no cells.
    const lap = (frame, robot) => (isAtWork(frame, robot) && frame.laps[robot]) || null;
    this.#drawLines(chart, frames, lap).forEach((line, robot) => {
      line.setAttribute("clip-path", "url(#lap-clip)");
      if (frames.some((frame) => isSlowed(frame, robot)))
        chart.svg.appendChild(line).classList.add("slowed"); // on top of the others
    });
  }

  #drawBatteries(span, frames) {
    const ticks = [0, 0.5, 1].map((charge) => [charge, chargeText(charge)]);
    this.battery.begin(span, 0, 1, ticks);
    const charge = (frame, robot) => (frame.running[robot] ? frame.batteries[robot] : null);
    this.#drawLines(this.battery, frames, charge);
  }

  // A line for each robot, which breaks where `valueOf` gives null.
  #drawLines(chart, frames, valueOf) {
    const { run } = this;
    const kind = run.names.length <= MOST_BANDS ? "lap" : "lap thin";
    const lines = run.names.map((_, robot) => {
      const values = frames.map((frame) => valueOf(frame, robot));
      const drawn = values.map((value) => value !== null);
      const moves = chart
        .points(frames, values)
        .map((point, k) => (drawn[k] ? (drawn[k - 1] ? "L" : "M") + point : ""));
      return chart.add("path", { class: kind, stroke: run.colour(robot), d: moves.join("") });
    });
    this.#lines.push(lines);
    return lines;
  }

  #drawGap(span, frames) {
    const logs = frames.map((frame) =>
      Math.log10(Math.max(Math.abs(frame.cost_gap ?? 1), LEAST_GAP)),
    );
    const high = Math.max(Math.ceil(Math.max(...logs)), -2);
    const low = Math.min(Math.floor(Math.min(...logs)), high - 2);
    const powers = Array.from({ length: high - low + 1 }, (_, k) => low + k);
    this.gap.begin(
      span,
      low,
      high,
      powers.map((power) => [
        power,
        power > 2 ? `1e${power + 2}%` : `${plainText(10 ** (power + 2))}%`,
      ]),
    );
    this.gap.add("polyline", { class: "curve", points: this.gap.points(frames, logs).join(" ") });
  }

  #drawTotal(span, frames) {
    const { total: chart, run } = this;
    // Bands cannot show a share below zero, nor a crowd.
    const weighted = (robot) =>
      frames.map((frame) => frame.shares[robot] * (run.setting.weights?.[robot] ?? 1));
    const parts = run.names.length <= MOST_BANDS && run.names.map((_, robot) => weighted(robot));
    const stacked = parts && parts.every((part) => part.every((amount) => amount >= 0));
    const bands = stacked ? parts : [frames.map((frame) => frame.total - (frame.in_transit ?? 0))];
    // A watcher cannot see what is in transit, so its line is the demand.
    const totals = frames.map((frame) => (run.setting.watched ? frame.demand : frame.total));
    const all = [0, ...totals, ...frames.map((frame) => frame.total)];
    const [low, high] = [Math.min(...all), Math.max(...all)];
    const ends = [...new Set([low, (low + high) / 2, high])];
    chart.begin(
      span,
      low,
      high,
      ends.map((value) => [value, amountText(value, high - low)]),
    );
    let below = frames.map(() => 0);
    bands.forEach((band, robot) => {
      const above = band.map((amount, k) => below[k] + amount);
      const points = [...chart.points(frames, above), ...chart.points(frames, below).reverse()];
      chart.add("polygon", {
        class: "band",
        fill: stacked ? run.colour(robot) : "#a9d3ee",
        points: points.join(" "),
      });
      below = above;
    });
    chart.add("polyline", { class: "total", points: chart.points(frames, totals).join(" ") });
  }
}
