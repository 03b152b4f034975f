// A row for each robot: what it is doing, its share as a bar with a tick at its optimum, its lap.

class TeamView {
  #frame = null;

  constructor(run, choose) {
    this.run = run;
    this.rows = run.names.map((name, robot) => {
      const row = { buttons: [] };
      for (const part of ["doing", "battery", "speed", "share", "lap"])
        row[part] = element("span", part);
      for (const part of ["dot", "fill", "optimum"]) row[part] = element("i", part);
      row.lines = element(
        "div",
        "lines",
        element("div", "", row.dot, element("bdi", "name", name), row.doing, row.battery),
        element(
          "div",
          "",
          element("span", "gauge", row.fill, row.optimum),
          row.share,
          row.lap,
          row.speed,
        ),
      );
      row.whole = element("div", "robot", row.lines);
      row.whole.style.setProperty("--colour", run.colour(robot));
      row.whole.onpointerenter = () => choose(robot);
      row.whole.addEventListener("focusin", () => choose(robot));
      row.whole.onpointerleave = () => choose(null);
      row.lap.hidden = !run.setting.plan;
      row.optimum.hidden = Boolean(run.setting.watched);
      return row;
    });
    byId("team").replaceChildren(...this.rows.map((row) => row.whole));
  }

  // Each command has a button of its own, which is dimmed while it does not apply.
  offerCommands(commands, give) {
    this.rows.forEach((row, robot) => {
      const name = this.run.names[robot];
      row.buttons = commands.map((command) => {
        const made = button(command.label, `${command.label}: ${name}`, () => {
          if (command.applies(this.#frame, robot)) give(command, this.#frame, robot);
        });
        return [made, command];
      });
      const menu = element("div", "menu", ...row.buttons.map(([made]) => made));
      const opener = button("Control", `Control: ${name}`, () => {
        opener.ariaExpanded = menu.hidden;
        menu.hidden = !menu.hidden;
      });
      [menu.hidden, opener.ariaExpanded] = [true, false];
      row.whole.replaceChildren(row.lines, ...(commands.length ? [opener, menu] : []));
    });
    if (this.#frame) this.show(this.#frame);
  }

  mark(chosen) {
    this.rows.forEach((row, robot) => row.whole.classList.toggle("chosen", robot === chosen));
  }

  show(frame) {
    this.#frame = frame;
    const { unit, setting } = this.run;
    const amounts = [0, ...frame.shares, ...(frame.optimal_shares ?? [])];
    const [low, high] = [1.05 * Math.min(...amounts), 1.05 * Math.max(...amounts)];
    const place = (amount) => (100 * (amount - low)) / (high - low || 1);
    const known = (value, text) => (value === null || value === undefined ? "" : text(value));
    const shareText = (share) => amountText(share, Math.max(high, -low) / 1.05) + unit;
    this.rows.forEach((row, robot) => {
      const [share, battery] = [frame.shares[robot], frame.batteries?.[robot] ?? null];
      row.fill.style.left = `${place(Math.min(share, 0))}%`;
      row.fill.style.right = `${100 - place(Math.max(share, 0))}%`;
      row.optimum.style.left = `${place(frame.optimal_shares?.[robot] ?? 0)}%`;
      row.whole.classList.toggle("idle", !frame.active[robot]);
      row.whole.classList.toggle("away", !isAtWork(frame, robot));
      row.whole.classList.toggle("slowed", isSlowed(frame, robot));
      row.whole.classList.toggle("distant", !frame.running[robot]);
      row.battery.classList.toggle("low", battery !== null && battery < LOW_BATTERY);
      setText(row.doing, doingText(frame, robot));
      setText(
        row.battery,
        known(battery, (charge) => `battery ${chargeText(charge)}`),
      );
      setText(row.share, known(share, shareText));
      setText(
        row.lap,
        known(frame.laps?.[robot], (lap) => `${setting.once ? "left" : "lap"} ${lapText(lap)}`),
      );
      setText(
        row.speed,
        known(frame.speeds[robot], (speed) => `${amountText(speed, 1)} m/s`),
      );
      for (const [made, command] of row.buttons) made.ariaDisabled = !command.applies(frame, robot);
    });
  }
}
