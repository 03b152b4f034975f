// A row for each robot of a real team: what was last heard of it, and the operator's commands.

const LOW_BATTERY = 0.3; // below this a robot gives up area

class Roster {
  #send = null;
  #frame = null;

  constructor(run, choose) {
    this.run = run;
    this.rows = run.names.map((name, robot) => {
      const row = {
        heard: element("span", "heard"),
        fill: element("i", "fill"),
        share: element("span", "share"),
        lap: element("span", "lap on-map"),
        battery: element("span", "battery"),
        speed: element("span", "speed"),
        buttons: [],
      };
      const figures = [row.share, row.lap, row.battery, row.speed];
      const gauge = element("span", "gauge", row.fill);
      row.whole = robotRow(run, robot, choose, row.heard, gauge, ...figures);
      row.whole.title = name;
      return row;
    });
    const heads = [element("span", "battery", "battery"), element("span", "speed", "m/s")];
    showRows(run, this.rows, ...heads);
  }

  // `send` takes a control, and resolves when it is answered. With none, the buttons go.
  offerControls(send) {
    this.#send = send;
    byId("team").classList.toggle("controlled", Boolean(send));
    byId("command").close();
    this.rows.forEach((row, robot) => {
      for (const button of row.buttons) button.remove();
      row.buttons = send ? buttonsFor(this.run) : [];
      row.buttons.forEach((button) => {
        button.onclick = () => this.confirm(robot, button.textContent);
      });
      row.whole.append(...row.buttons);
    });
    if (this.#frame) this.show(this.#frame);
  }

  mark(chosen) {
    this.rows.forEach((row, robot) => row.whole.classList.toggle("chosen", robot === chosen));
  }

  show(frame) {
    this.#frame = frame;
    const [low, high] = [Math.min(0, ...frame.shares), Math.max(0, ...frame.shares)];
    const place = (amount) => (100 * (amount - low)) / (high - low || 1);
    const known = (value, text) => (value === null || value === undefined ? "" : text(value));
    this.rows.forEach((row, robot) => {
      const [share, battery] = [frame.shares[robot], frame.batteries[robot]];
      row.fill.style.left = `${place(Math.min(share, 0))}%`;
      row.fill.style.right = `${100 - place(Math.max(share, 0))}%`;
      row.whole.classList.toggle("idle", !frame.active[robot]);
      row.whole.classList.toggle("silent", isMissed(frame, robot));
      row.whole.classList.toggle("distant", !frame.running[robot]);
      row.battery.classList.toggle("low", battery !== null && battery < LOW_BATTERY);
      setText(row.heard, hearingText(frame, robot));
      setText(
        row.share,
        known(share, () => amountText(share, Math.max(high, -low))),
      );
      setText(row.lap, known(frame.laps?.[robot], lapText));
      setText(row.battery, known(battery, chargeText));
      setText(
        row.speed,
        known(frame.speeds[robot], (speed) => amountText(speed, 1)),
      );
      const offers = offersFor(frame, robot);
      row.buttons.forEach((button, k) => {
        button.disabled = !offers[k];
        setText(button, offers[k] ?? "");
      });
    });
  }

  // These move real robots, so none goes at one click. With no robot, it is for the team.
  confirm(robot, verb) {
    const name = this.run.names[robot] ?? "the team";
    const [dialog, speed] = [byId("command"), byId("command-speed")];
    const [question, meaning] = {
      Speed: [`Set the speed of ${name}`, "It lasts until the robot is next started."],
      Leave: [`Tell ${name} to leave?`, "It hands its work to the others, and stays out."],
      Join: [`Tell ${name} to join?`, "It takes a share of the work, and drives off."],
      Pause: [`Pause ${name}?`, "A robot out of range drives on until it hears. This is no emergency stop."],
      Resume: [`Resume ${name}?`, "It drives on at once."],
      Retire: [`Retire ${name}?`, "The others take up its work. It rejoins if it comes back."],
    }[verb];
    setText(byId("command-title"), question);
    setText(byId("command-meaning"), meaning);
    speed.parentElement.hidden = verb !== "Speed";
    speed.value = this.#frame.speeds[robot] ?? "";
    const give = async () => {
      if (verb === "Speed" && !speed.reportValidity()) return;
      const what = verb === "Speed" ? { speed: speed.valueAsNumber } : { action: verb.toLowerCase() };
      dialog.close();
      setText(byId("sending"), `Telling the team: ${name}, ${verb.toLowerCase()}…`);
      byId("team").inert = true;
      byId("sending").hidden = false;
      await this.#send({ robot: this.run.names[robot], ...what });
      byId("sending").hidden = true;
      byId("team").inert = false;
    };
    byId("command-send").onclick = give;
    speed.onkeydown = (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault(); // or it would press the button that gets the focus back
      give();
    };
    byId("command-cancel").onclick = () => dialog.close();
    dialog.showModal();
  }
}

const chargeText = (charge) => `${fixedText(100 * charge)}%`;
const silenceText = (seconds) => (seconds < 100 ? `${Math.floor(seconds)} s` : clockText(seconds));
const isOut = (frame, robot) => ["left", "retired", "spare"].includes(frame.standings[robot]);

// The team counts on it, and there is no recent news of it.
const isMissed = (frame, robot) => !isOut(frame, robot) && !frame.active[robot];

function hearingText(frame, robot) {
  const [standing, heard] = [frame.standings[robot], frame.heard[robot]];
  if (isOut(frame, robot)) return standing;
  if (heard === null) return "not heard";
  if (heard === "silent") return `silent ${silenceText(frame.silences[robot])}`;
  if (standing === "leaving") return standing;
  if (activityText(frame, robot)) return activityText(frame, robot);
  return heard === "relayed" ? `relayed, ${silenceText(frame.silences[robot])}` : "in range";
}

// Any robot takes `retire`. The other commands must reach the robot itself.
function offersFor(frame, robot) {
  if (!frame.running.some(Boolean)) return [];
  const pause = pauseVerb(frame, robot);
  if (!frame.running[robot]) return isMissed(frame, robot) ? [null, "Retire"] : [];
  return frame.standings[robot] === "member" ? ["Speed", "Leave", pause] : [null, "Join"];
}

// What a watcher should look into, in words.
function problemsText(run, frame) {
  if (frame.refusal) return frame.refusal;
  const problems = run.names.flatMap((name, robot) =>
    frame.problems[robot] ? [`${name} ${frame.problems[robot]}.`] : [],
  );
  if (!problems.length && !frame.running.some(Boolean) && frame.time >= 5)
    return "No robot is heard from here. 'ros-dra doctor' looks for the cause.";
  return problems.join(" ");
}
