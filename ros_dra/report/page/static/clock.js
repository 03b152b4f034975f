// Which moment is on show. Each clock's `advance` takes real seconds and returns simulated time.

// Trails the newest frame a little, so that the robots glide although frames come in jerks.
class LiveClock {
  #time = null;
  #lag = 0.1;
  #heard = performance.now();

  constructor(run) {
    this.run = run;
  }

  heard() {
    const now = performance.now();
    this.#lag += 0.2 * (Math.min(1, (2 * (now - this.#heard)) / 1000) - this.#lag);
    this.#heard = now;
  }

  advance(seconds) {
    const behind = (this.run.end - (this.#time ?? this.run.end)) * Math.exp(-seconds / this.#lag);
    this.#time = this.run.end - (behind < 0.02 ? 0 : behind);
    return this.#time;
  }
}

// Follows the slider and the play button. It starts at the end of the run.
class ReplayClock {
  #playing = false;

  constructor(end) {
    this.time = this.end = end;
    const slider = Object.assign(byId("slider"), { max: end, value: end });
    slider.oninput = () => this.seek(slider.valueAsNumber);
    byId("play").onclick = () => {
      if (this.time >= end) this.time = 0;
      this.#play(!this.#playing);
    };
    const usual = Math.max(1, roundStep(end / 40 || 1));
    const rates = new Set([
      1,
      ...[0.25, 0.5, 1, 2.5, 5].map((factor) => Math.ceil(factor * usual)),
    ]);
    byId("rate").replaceChildren(
      ...[...rates].map((rate) => new Option(`${rate}×`, rate, false, rate === usual)),
    );
  }

  advance(seconds) {
    if (this.#playing) {
      this.time = byId("slider").value = Math.min(
        this.end,
        this.time + seconds * byId("rate").value,
      );
      this.#play(this.time < this.end);
    }
    return this.time;
  }

  seek(time) {
    this.time = byId("slider").value = Math.min(time, this.end);
    this.#play(false);
  }

  #play(playing) {
    this.#playing = playing;
    byId("play").ariaPressed = playing;
  }
}
