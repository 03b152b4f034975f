// The buttons and sliders of a live page.

const HANDS_OFF = 1500; // milliseconds for which a slider that was moved is left where it is
const SETTLED = 400; // after which a slider that keys move sends its value

class Controls {
  #touched = {};
  #boxes = "";

  // `post` takes a control, and resolves to the words of a refusal, or to none.
  constructor(view, post, first) {
    this.view = view;
    this.post = post;
    const { run, team } = view;
    team.offerCommands(robotCommands(run), async (command, frame, robot) => {
      const control = await command.control(frame, robot);
      this.#send(
        control && { robot: run.names[robot], ...control },
        `${command.label}: ${run.names[robot]}`,
      );
    });
    const buttons = (run.setting.plan ? teamCommands(view) : []).map(([label, control]) =>
      button(label, label, async () => this.#send(await control(), label)),
    );
    byId("orders").replaceChildren(...buttons);
    if (!run.setting.watched) this.#offerRadio(first.range);
    byId("controls").hidden = false;
  }

  follow(frame) {
    if (this.view.run.setting.watched) return;
    for (const key of ["range", "loss"]) {
      if (performance.now() - this.#touched[key] < HANDS_OFF) continue;
      byId(key).value = frame[key];
      showSetting(key, frame[key]);
    }
    this.#offerBoxes([...(frame.boxes ?? []), ...(frame.boxes_due ?? [])]);
  }

  close() {
    byId("pointing-cancel").click();
    byId("question").close();
    byId("controls").hidden = true;
    this.view.team.offerCommands([]);
    this.view.complain("");
  }

  async #send(control, what) {
    if (!control) return;
    this.view.complain("");
    setText(byId("sending"), `Telling the team. ${what}`);
    byId("sending").hidden = !this.view.run.setting.watched;
    this.view.complain(await this.post(control));
    byId("sending").hidden = true;
  }

  #offerRadio(range) {
    const [left, bottom, right, top] = this.view.run.setting.bounds;
    byId("range").max = Math.ceil(Math.max(2 * range, Math.hypot(right - left, top - bottom) / 2));
    for (const key of ["range", "loss"]) {
      const slider = byId(key);
      let timer;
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
      slider.onchange = () => {
        const value = slider.valueAsNumber;
        clearTimeout(timer);
        timer = setTimeout(() => this.#send({ [key]: value }, key), SETTLED);
      };
    }
  }

  // One list, so that removing a box does not put another's button under the pointer.
  #offerBoxes(boxes) {
    if (this.#boxes === (this.#boxes = JSON.stringify(boxes))) return;
    const middles = boxes.map(([left, bottom, right, top]) => [
      (left + right) / 2,
      (bottom + top) / 2,
    ]);
    const options = middles.map(
      (at) => new Option(`Box at ${at.map((metres) => fixedText(metres, 1)).join(", ")}`),
    );
    byId("box").replaceChildren(...options);
    byId("boxes").hidden = !boxes.length;
    byId("remove-box").onclick = () => {
      // `unblock` takes each box whose middle is in its area, so the area is as small as can be.
      const [x, y] = middles[byId("box").selectedIndex];
      const unblock = [x - 0.01, y - 0.01, x + 0.01, y + 0.01].map((side) => side.toFixed(3));
      this.#send({ unblock }, "Remove");
    };
  }
}

function showSetting(key, value) {
  setText(byId(`${key}-value`), key === "loss" ? percentText(value) : `${plainText(value)} m`);
}
