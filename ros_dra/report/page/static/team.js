// A row for each robot: its share as a bar, its optimum as a tick, its lap, and its controls.

const LEAST_SPEED = 0.01;

class TeamView {
  constructor(run, choose) {
    this.run = run;
    this.rows = run.names.map((_, robot) => {
      const row = {
        speed: element("span", "speed"),
        fill: element("i", "fill"),
        optimum: element("i", "optimum"),
        share: element("span", "share"),
        lap: element("span", "lap on-map"),
        buttons: [],
      };
      const gauge = element("span", "gauge", row.fill, row.optimum);
      row.whole = robotRow(run, robot, choose, row.speed, gauge, row.share, row.lap);
      return row;
    });
    showRows(run, this.rows);
  }

  // `send` takes a control. With none, the buttons go.
  offerControls(send) {
    byId("team").classList.toggle("controlled", Boolean(send));
    this.rows.forEach((row, robot) => {
      for (const button of row.buttons) button.remove();
      row.buttons = send ? buttonsFor(this.run) : [];
      row.buttons.forEach((button, k) => {
        button.onclick = () => send({ robot: this.run.names[robot], ...row.offers[k][1] });
      });
      row.whole.append(...row.buttons);
    });
  }

  mark(chosen) {
    this.rows.forEach((row, robot) => row.whole.classList.toggle("chosen", robot === chosen));
  }

  show(frame) {
    const amounts = [0, ...frame.shares, ...frame.optimal_shares];
    const [low, high] = [1.05 * Math.min(...amounts), 1.05 * Math.max(...amounts)];
    const largest = Math.max(...amounts.map(Math.abs));
    const place = (amount) => (100 * (amount - low)) / (high - low || 1);
    const text = (amount) => amountText(amount, largest);
    this.rows.forEach((row, robot) => {
      const [share, optimum] = [frame.shares[robot], frame.optimal_shares[robot]];
      row.fill.style.left = `${place(Math.min(share, 0))}%`;
      row.fill.style.right = `${100 - place(Math.max(share, 0))}%`;
      row.optimum.style.left = `${place(optimum)}%`;
      row.whole.classList.toggle("idle", !frame.active[robot]);
      row.whole.classList.toggle("slowed", isSlowed(frame, robot));
      row.whole.title = `${this.run.names[robot]}: ${text(share)}${this.run.unit}, optimum ${text(optimum)}`;
      const idle = isCrashed(frame, robot) ? "crashed" : "out";
      const doing = activityText(frame, robot) ?? `${amountText(frame.speeds[robot], 1)} m/s`;
      setText(row.speed, frame.active[robot] ? doing : idle);
      if (frame.batteries) row.whole.title += `, battery ${chargeText(frame.batteries[robot])}`;
      setText(row.share, text(share));
      setText(row.lap, lapText(frame.laps?.[robot] ?? null));
      row.offers = this.#offers(frame, robot);
      row.buttons.forEach((button, k) => {
        button.disabled = !row.offers[k];
        setText(button, row.offers[k]?.[0] ?? "");
      });
    });
  }

  #offers(frame, robot) {
    const { speeds, spares, plan } = this.run.setting;
    const speed = frame.speeds[robot];
    if (isCrashed(frame, robot)) {
      return [
        ["Restore", { action: "restart" }],
        ["Retire", { action: "retire" }],
      ];
    }
    if (!frame.active[robot]) {
      const action = frame.running[robot] || spares.includes(robot) ? "join" : "restart";
      return [["Restore", { action }]];
    }
    // With no map there is no lap from which a robot could find out, so it is told.
    const [key, full] = plan
      ? ["actual_speed", frame.asked_speeds[robot]]
      : ["speed", speeds[robot]];
    const pace =
      speed < 0.99 * full
        ? ["Restore", { [key]: full }]
        : ["Slow", { [key]: Math.max(speed / 3, Math.min(speed, LEAST_SPEED)) }];
    const pause = pauseVerb(frame, robot);
    return [pace, ["Crash", { action: "crash" }], [pause, { action: pause.toLowerCase() }]];
  }
}

// Only a patrol can be paused, so with no map there is no third button.
const buttonsFor = (run) =>
  Array.from({ length: run.setting.plan ? 3 : 2 }, () => element("button"));

const pauseVerb = (frame, robot) => (frame.activities?.[robot] === "paused" ? "Resume" : "Pause");

// In one word, or undefined for a robot that is at work.
const activityText = (frame, robot) =>
  ({
    paused: "paused",
    flat: "flat",
    finished: "finished",
    "going to charge": "to dock",
    "waiting for a charger": "queuing",
    charging: "charging",
  })[frame.activities?.[robot]];

function robotRow(run, robot, choose, ...cells) {
  const name = element("bdi", "name", run.names[robot]);
  const row = element("div", "robot", element("i", "dot"), name, ...cells);
  row.style.setProperty("--colour", run.colour(robot));
  row.onpointerenter = () => choose(robot);
  row.onpointerleave = () => choose(null);
  return row;
}

function showRows(run, rows, ...moreHeads) {
  const heads = element(
    "div",
    "heads",
    element("span", "share", run.unit ? `share,${run.unit}` : "share"),
    element("span", "lap on-map", run.setting.once ? "left" : "lap"),
    ...moreHeads,
  );
  const widthOf = (name) => name.replace(/[\u2e80-\ud7ff]/g, "xx").length; // CJK is twice as wide
  const letters = Math.min(12, Math.max(...run.names.map(widthOf)));
  byId("team").style.setProperty("--name-width", `${letters + 0.5}ch`);
  byId("team").replaceChildren(heads, ...rows.map((row) => row.whole));
}

// Its wheels deliver less than it asks for. Only a simulator knows that.
const isSlowed = (frame, robot) =>
  Boolean(frame.asked_speeds) && frame.speeds[robot] < 0.99 * frame.asked_speeds[robot];

// A robot that has stopped keeps its share until it is retired.
const isCrashed = (frame, robot) => !frame.running[robot] && frame.shares[robot] !== 0;
