// Keeps the map, the rows and the charts at the clock's moment, and draws only what has changed.

const CHART_INTERVAL = 250; // milliseconds
const CAPTION_PART = 0.08; // an event is named for this part of the charts' span

class View {
  clock = null;
  #worst = null;
  #shown = {};
  #charted = { at: 0 };
  #last = 0;

  static async open(setting) {
    const run = new Run(setting);
    return new View(run, setting.plan && new Ground(run, await unpackPixels(setting.plan)));
  }

  constructor(run, ground) {
    this.run = run;
    this.map = new MapView(run, ground);
    const { watched, keyed } = run.setting;
    document.body.classList.toggle("watching", Boolean(watched));
    this.team = new TeamView(run, (robot) => this.#choose(robot));
    this.charts = new Charts(run);
    document.title = `${run.setting.title} · ros_dra`;
    setText(byId("title"), run.setting.title);
    setText(byId("map-title"), ground ? "Floor" : watched ? "Links" : "Arena");
    if (watched) {
      const trust = keyed ? "" : " · no controls: they need the team's key (--key)";
      setText(byId("source"), `A real team, as heard from here${trust}`);
    }
    for (const entry of document.querySelectorAll(".on-map")) entry.hidden = !ground;
    for (const entry of document.querySelectorAll(".bodies")) entry.hidden = !run.setting.bodies;
    byId("key-charger").hidden = !run.setting.chargers?.length;
    document.body.classList.toggle("recorded", Boolean(run.setting.recorded));
    byId("key-checkpoint").hidden = !run.setting.checkpoints?.length;
    if (run.setting.once) setText(byId("laps-title"), "Time still needed");
    if (run.setting.age_unit) this.#offerAges(run.setting.age_unit);
    const { canvas } = this.map;
    canvas.onpointermove = (event) => this.#choose(this.map.robotAt(event.offsetX, event.offsetY));
    canvas.onclick = (event) => {
      const place = this.#worst && this.map.placeAt(event.offsetX, event.offsetY);
      if (place) this.#seek(place);
    };
    canvas.onpointerleave = () => this.#choose(null);
    const observer = new ResizeObserver(() => {
      this.map.resize();
      this.refresh();
      this.#draw(this.#last);
    });
    for (const frame of document.querySelectorAll(".frame")) observer.observe(frame);
    this.map.resize();
    const animate = (now) => {
      this.#draw(now);
      requestAnimationFrame(animate);
    };
    requestAnimationFrame(animate);
  }

  start(clock) {
    this.clock = clock;
    document.querySelector("main").hidden = false;
    this.refresh();
  }

  replay({ setting, frames, captions, summary, waits, proof }, state) {
    this.run.setting.first_visits = setting.first_visits;
    Object.assign(this.run, { frames, captions });
    showSummary(this.run, summary);
    if (waits) this.#offerHeat(waits, proof, (!setting.first_visits && summary.revisit_ideal) || 0);
    byId("transport").hidden = false;
    this.#worst = summary.longest_waits?.length ? worstPlaces(summary.longest_waits) : null;
    if (this.#worst) showPlaces((this.map.places = this.#worst), (place) => this.#seek(place));
    this.start(new ReplayClock(this.run.end));
    const failure = failureOf(summary);
    showState(failure ? "Failed" : state, failure);
  }

  complain(text) {
    setText(byId("complaint"), text);
  }

  redraw() {
    this.#shown.time = null;
  }

  refresh() {
    this.#shown = {};
    this.#charted = { at: -Infinity };
  }

  async #offerHeat(waits, proof, ideal) {
    const patches = new Uint8Array(await inflate(proof.patches, "deflate"));
    const sorted = Float64Array.from(waits.filter((wait) => wait > 0)).sort(); // 0 is cut off, -1 crossed
    // The ramp takes in the ideal and half as much again, so that an even floor looks even.
    const heat = {
      waits,
      patches,
      low: sorted[0] ?? 0,
      high: Math.max(sorted.at(-1) ?? 0, 1.5 * ideal, (sorted[0] ?? 0) + 1),
    };
    const { first_visits: once, watched } = this.run.setting;
    if (once) setText(byId("show-waits"), "First visits");
    if (once || watched)
      setText(byId("heat-meaning"), once ? "Time of the first visit" : "Longest wait");
    byId("key-missed").hidden = !waits.includes(null) && !patches.includes(PATCHES.indexOf(MISSED));
    setText(byId("heat-low"), waitText(heat.low));
    setText(byId("heat-high"), waitText(heat.high));
    byId("heat-ramp").style.background = `linear-gradient(to right, ${HEAT})`;
    this.#offerLayer("waits", heat);
    if (this.run.setting.recorded) this.#showLayer("waits", heat);
  }

  #offerAges(unit) {
    setText(byId("age-high"), `${waitText((AGES - 1) * unit)} or more`);
    byId("age-ramp").style.background = `linear-gradient(to right, ${HEAT})`;
    this.#offerLayer("ages");
    this.#showLayer("ages");
  }

  #offerLayer(layer, heat = null) {
    byId(`show-${layer}`).onclick = () => this.#showLayer(layer, heat);
    byId("show-territories").onclick = () => this.#showLayer("territories");
    byId("layers").hidden = byId(`show-${layer}`).hidden = false;
  }

  #showLayer(layer, heat = null) {
    Object.assign(this.map, { heat, showsAges: layer === "ages" });
    for (const each of ["territories", "ages", "waits"])
      byId(`show-${each}`).ariaPressed = each === layer;
    byId("key").hidden = layer === "waits";
    byId("owner-key").hidden = layer !== "territories" || !this.map.ground;
    byId("heat-key").hidden = layer !== "waits";
    byId("age-key").hidden = layer !== "ages";
    this.refresh();
  }

  // To the last frame in which the place is still waiting.
  #seek({ ended }) {
    this.clock.seek(this.run.at(ended - 1).frame.time);
    if (this.run.setting.age_unit) this.#showLayer("ages");
    this.map.canvas.scrollIntoView({ block: "nearest" });
  }

  #choose(robot) {
    if (robot === this.map.chosen) return;
    this.map.chosen = robot;
    this.team.mark(robot);
    this.charts.mark(robot);
    this.redraw();
  }

  #draw(now) {
    const seconds = (now - this.#last) / 1000;
    this.#last = now;
    if (!this.clock) return;
    const { run } = this;
    const time = this.clock.advance(seconds);
    const span = (this.clock.end ?? Math.max(60, run.end)) || 1;
    if (run.end !== this.#charted.end && now - this.#charted.at > CHART_INTERVAL) {
      this.charts.draw(span);
      this.#charted = { at: now, end: run.end };
      this.#shown.time = null;
    }
    if (time === this.#shown.time) return;
    const { frame, positions } = run.at(time);
    if (frame !== this.#shown.frame) this.#describe(frame);
    this.map.draw(frame, positions);
    this.charts.point(time);
    const [at, caption] = run.captions.findLast(([at]) => at <= time) ?? [-Infinity];
    setText(byId("caption"), time - at < CAPTION_PART * span ? `${clockText(at)} ${caption}` : "");
    setText(byId("clock"), clockText(time));
    this.#shown = { time, frame };
  }

  #describe(frame) {
    const { unit, setting } = this.run;
    this.team.show(frame);
    setText(byId("now"), floorText(this.run, frame));
    if (!this.#worst) showPlaces((this.map.places = oldestPlaces(this.run, frame)));
    const away = this.run.names.filter(
      (_, robot) => !isAtWork(frame, robot) && frame.owners?.[1].includes(robot),
    );
    setText(byId("away"), away.length ? `floor of those away: ${away.slice(0, 6).join(", ")}` : "");
    const ends = new Set(lapEnds(frame).map((lap) => fixedText(lap)));
    setText(byId("laps"), ends.size ? `${[...ends].join(" to ")} s` : "–");
    const working = this.run.names.filter((_, robot) => isAtWork(frame, robot)).length;
    setText(byId("headcount"), `${working} of ${this.run.names.length} at work`);
    const amount = (number) => amountText(number, frame.demand, 5);
    setText(byId("total"), `${amount(frame.total)} of ${amount(frame.demand)}${unit}`);
    const warning = setting.watched
      ? this.#describeHeard(frame)
      : this.#describeSimulated(frame, amount);
    setText(byId("warning"), warning);
  }

  // Each of these two returns its warning.
  #describeHeard(frame) {
    setText(byId("radio"), countText(frame.link_count, "link"));
    const charges = frame.batteries.filter((charge, k) => charge !== null && frame.running[k]);
    setText(byId("lowest"), charges.length ? `lowest ${chargeText(Math.min(...charges))}` : "–");
    setText(byId("transit"), "the shares as last heard, and the demand");
    return problemsText(this.run, frame);
  }

  #describeSimulated(frame, amount) {
    const { unit } = this.run;
    const radio = `range ${plainText(frame.range)} m · loss ${percentText(frame.loss)}`;
    setText(byId("radio"), `${countText(frame.link_count, "link")} · ${radio}`);
    setText(byId("gap"), percentText(frame.cost_gap && Math.abs(frame.cost_gap)));
    setText(byId("transit"), `with ${amount(frame.in_transit)} in transit`);
    const side = frame.shortfall > 0 ? "The team falls short of" : "The least shares exceed";
    return frame.shortfall
      ? `${side} the demand by ${amount(Math.abs(frame.shortfall))}${unit}.`
      : "";
  }
}

// `trouble` is for a banner. What is stale is dimmed.
function showState(state, trouble = "", isStale = false) {
  setText(byId("state"), state);
  setText(byId("trouble"), trouble);
  byId("state").className = trouble ? "bad" : state === "Live" ? "live" : "";
  document.body.classList.toggle("stale", isStale);
}
