// Follow a run through its server, and say so whenever what is on show may be old.

const RETRY = 1000; // milliseconds
const GRACE = 2000; // beyond two frames' time, before the run counts as held up
const GIVE_UP = 15000; // with no news, after which the connection may be dead

class Live {
  #source = null;
  #heardAt = performance.now();
  #queue = Promise.resolve(); // unpacking takes a while, and messages must be taken in order

  constructor(token) {
    this.token = token;
    this.#connect();
    setInterval(() => this.#checkSilence(), RETRY / 2);
  }

  #connect() {
    const source = (this.#source = new EventSource(`stream?token=${this.token}`));
    this.connectedAt = performance.now();
    const on = (kind, take) =>
      source.addEventListener(kind, ({ data }) => {
        if (kind === "end" || kind === "error") this.#disconnect();
        this.#queue = this.#queue.then(() => take(data && JSON.parse(data)));
      });
    on("setting", async (setting) => {
      this.view ??= await View.open(setting);
      this.resent = true;
    });
    on("news", (news) => this.#take(news));
    on("report", (path) => setText(byId("kept"), `The report is kept as ${path}`));
    on("end", (replay) => this.#end(replay));
    on("error", () => this.#lose());
  }

  #disconnect() {
    this.#source.close();
    this.#source = null;
  }

  #take({ frames, captions, pace }) {
    this.#heardAt = performance.now();
    const { view } = this;
    const { run } = view;
    if (this.resent) run.captions = []; // a new stream starts with them all
    this.resent = false;
    run.extend(frames, captions);
    if (!view.clock) {
      view.start(new LiveClock(run));
      if (run.setting.controls)
        this.controls = new Controls(view, (control) => this.#post(control), frames.at(-1));
    }
    view.clock.heard();
    this.controls?.follow(frames.at(-1));
    showState("Live");
    if (!run.setting.watched) setText(byId("pace"), paceText(pace, run.setting.time_scale));
  }

  #checkSilence() {
    if (!this.#source || !this.view?.clock) return;
    const { watched, period, time_scale: scale } = this.view.run.setting;
    const usual = GRACE + 2000 * (watched ? 1 : scale && period / scale);
    const now = performance.now();
    if (now - Math.max(this.#heardAt, this.connectedAt) > usual + GIVE_UP) {
      this.#disconnect();
      this.#lose();
    } else if (now - this.#heardAt > usual) {
      const seconds = fixedText((now - this.#heardAt) / 1000);
      showState(
        "Held up",
        `No news for ${seconds} s. A process of the run may have stopped.`,
        true,
      );
    }
  }

  async #lose() {
    const since = this.view?.clock
      ? ` This is how things stood at ${clockText(this.view.run.end)}.`
      : "";
    showState("Disconnected", `The connection is lost, and is being tried again.${since}`, true);
    let page = "";
    while (!page) {
      await new Promise((resolve) => setTimeout(resolve, RETRY));
      page = await fetch(".").then(
        (answer) => answer.text(),
        () => "",
      );
    }
    if (page.includes(this.token)) this.#connect();
    else location.reload(); // another run has the address now
  }

  // An answer has text only if the control was refused.
  #post(control) {
    const request = { method: "POST", headers: { "Content-Type": "application/json" } };
    return fetch(`control?token=${this.token}`, { ...request, body: JSON.stringify(control) }).then(
      (answer) => answer.text(),
      () => "The run did not answer.",
    );
  }

  async #end(replay) {
    this.controls?.close();
    setText(byId("pace"), "");
    if (replay) this.view.replay(await unpackReplay(replay), "Finished");
    else showState("Stopped", "The run ended with no report. Its terminal may say why.", true);
  }
}

// A time scale of 0 asks for as fast as it goes.
function paceText(pace, asked) {
  if (pace !== null && pace < 0.9 * asked) {
    return `${plainText(pace, 2)}× real time: this machine cannot keep up ${plainText(asked)}×`;
  }
  return asked || pace ? `${asked ? plainText(asked) : plainText(pace, 2)}× real time` : "";
}
