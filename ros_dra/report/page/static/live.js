// Follow a run through its server, and send the viewer's controls back.

const HANDS_OFF = 1500; // milliseconds for which a slider that was moved is left where it is
const LEAST_DRAG = 6; // pixels
const THINNEST_BOX = 0.2; // metres

class Live {
  #touched = {};

  constructor(token) {
    this.query = `?token=${token}`;
    const source = new EventSource(`stream${this.query}`);
    // Unpacking takes a while, and the messages must still be taken in order.
    let queue = Promise.resolve();
    const on = (kind, take) =>
      source.addEventListener(kind, ({ data }) => {
        if (kind === "end" || kind === "error") source.close();
        queue = queue.then(() => take(data && JSON.parse(data)));
      });
    on("setting", async (setting) => {
      this.view = await View.open(setting);
    });
    on("news", (news) => this.#take(news));
    on("end", (replay) => this.#end(replay, "Stopped"));
    on("error", () => this.#end(null, "Disconnected"));
  }

  #take({ frames, captions, pace }) {
    const {
      view,
      view: { run },
    } = this;
    run.extend(frames, captions);
    const latest = frames.at(-1);
    if (!view.clock) {
      view.start(new LiveClock(run), "Live");
      if (run.setting.controls) {
        if (!run.setting.watched) this.#offerRadio(latest.range);
        if (!run.setting.watched && run.setting.bodies) this.#offerBoxes();
        view.team.offerControls((control) => this.#send(control));
        if (run.setting.plan) this.#offerPause();
      }
    }
    view.clock.heard();
    setText(byId("pause"), latest.activities?.includes("paused") ? "Resume all" : "Pause all");
    if (run.setting.watched) return;
    for (const key of ["range", "loss"]) {
      if (performance.now() - this.#touched[key] < HANDS_OFF) continue;
      byId(key).value = latest[key];
      showSetting(key, latest[key]);
    }
    setText(byId("pace"), paceText(pace, run.setting.time_scale));
  }

  #offerPause() {
    const { run, team } = this.view;
    const button = byId("pause");
    button.onclick = () => {
      const [verb] = button.textContent.split(" ");
      if (run.setting.watched) team.confirm(null, verb);
      else this.#send({ action: verb.toLowerCase() });
    };
    button.hidden = false;
  }

  #offerRadio(range) {
    const [left, bottom, right, top] = this.view.run.setting.bounds;
    byId("range").max = Math.ceil(Math.max(2 * range, Math.hypot(right - left, top - bottom) / 2));
    for (const key of ["range", "loss"]) {
      const slider = byId(key);
      slider.onpointerdown = () => {
        this.#touched[key] = Infinity;
      };
      slider.onpointerup = slider.onpointercancel = () => {
        this.#touched[key] = performance.now();
      };
      slider.oninput = () => {
        this.#touched[key] = Math.max(this.#touched[key] ?? 0, performance.now());
        showSetting(key, slider.valueAsNumber);
      };
      slider.onchange = () => this.#send({ [key]: slider.valueAsNumber });
    }
    byId("controls").hidden = false;
  }

  // A drag drops a box between its two ends, and a click on a box takes it away.
  #offerBoxes() {
    const { map, run } = this.view;
    let from = null;
    map.canvas.onpointerdown = (event) => {
      from = map.place(event.offsetX, event.offsetY);
    };
    map.canvas.onpointerup = (event) => {
      if (!from) return;
      const [[x, y], [toX, toY]] = [from, map.place(event.offsetX, event.offsetY)];
      from = null;
      const boxes = run.frames.at(-1).boxes ?? [];
      const hit = boxes.find((box) => box[0] <= x && x <= box[2] && box[1] <= y && y <= box[3]);
      if (Math.hypot(toX - x, toY - y) * map.scale > LEAST_DRAG) {
        const sides = (a, b) => [Math.min(a, b), Math.max(a, b, Math.min(a, b) + THINNEST_BOX)];
        const [[left, right], [bottom, top]] = [sides(x, toX), sides(y, toY)];
        this.#send({ block: [left, bottom, right, top].map((side) => side.toFixed(2)) });
      } else if (hit) this.#send({ unblock: hit });
    };
  }

  async #send(control) {
    const request = { method: "POST", headers: { "Content-Type": "application/json" } };
    this.view.complaint = "";
    // An answer has text only if the control was refused.
    this.view.complaint = await fetch(`control${this.query}`, {
      ...request,
      body: JSON.stringify(control),
    }).then(
      (answer) => answer.text(),
      () => "The run did not answer.",
    );
  }

  async #end(replay, otherwise) {
    const unpacked = replay && (await unpackReplay(replay));
    byId("controls").hidden = byId("pause").hidden = true;
    if (this.view) this.view.map.canvas.onpointerup = null;
    setText(byId("pace"), "");
    this.view?.team.offerControls(null);
    if (this.view) this.view.complaint = "";
    if (unpacked) this.view.replay(unpacked, "Finished");
    else showState(otherwise);
  }
}

function showSetting(key, value) {
  setText(byId(`${key}-value`), key === "loss" ? percentText(value) : `${plainText(value)} m`);
}

// A time scale of 0 asks for as fast as it goes.
function paceText(pace, asked) {
  if (pace !== null && pace < 0.9 * asked) {
    return `${plainText(pace, 2)}× real time: this machine cannot keep up ${plainText(asked)}×`;
  }
  return asked || pace ? `${asked ? plainText(asked) : plainText(pace, 2)}× real time` : "";
}
