// The commands that a page offers. `control` gives what to send, or null if the viewer declines.

const LEAST_SPEED = 0.01;
const THINNEST_BOX = 0.2; // metres

const PAUSING = "A robot out of range drives on until it hears. This is no emergency stop.";
const RETIRING = "The others take up its work. It rejoins if it comes back.";

const asked = async (question, meaning, control) =>
  (await ask(question, meaning)) ? control : null;

function simulatedCommands({ names, setting: { speeds, spares, plan } }) {
  // With no map there is no lap from which a robot could find out, so it is told.
  const key = plan ? "actual_speed" : "speed";
  const full = (frame, robot) => (plan ? frame.asked_speeds[robot] : speeds[robot]);
  const active = (frame, robot) => Boolean(frame.active[robot]);
  const slow = (frame, robot) => frame.speeds[robot] < 0.99 * full(frame, robot);
  const third = (speed) => Math.max(speed / 3, Math.min(speed, LEAST_SPEED));
  const joins = (frame, robot) =>
    !isCrashed(frame, robot) && (frame.running[robot] || spares.includes(robot));
  return [
    ["Slow", (f, k) => active(f, k) && !slow(f, k), (f, k) => ({ [key]: third(f.speeds[k]) })],
    ["Full speed", (f, k) => active(f, k) && slow(f, k), (f, k) => ({ [key]: full(f, k) })],
    plan && ["Pause", (f, k) => active(f, k) && !isPaused(f, k), () => ({ action: "pause" })],
    plan && ["Resume", isPaused, () => ({ action: "resume" })],
    ["Crash", active, () => ({ action: "crash" })],
    ["Start", (f, k) => !active(f, k), (f, k) => ({ action: joins(f, k) ? "join" : "restart" })],
    ["Retire", isCrashed, (_, k) => asked(`Retire ${names[k]}?`, RETIRING, { action: "retire" })],
  ];
}

// These move real robots, so each asks first. Only `retire` need not reach the robot itself.
function realCommands({ names, setting: { plan } }) {
  const heard = (frame, robot) => Boolean(frame.running[robot]);
  const member = (frame, robot) => heard(frame, robot) && frame.standings[robot] === "member";
  const tell = (action, meaning) => (_, k) =>
    asked(`Tell ${names[k]} to ${action}?`, meaning, { action });
  const speed = async (frame, robot) => {
    const limits = { type: "number", min: 0.001, max: 100, step: "any", required: true };
    const [label, input] = field("m/s", { ...limits, value: frame.speeds[robot] ?? "" });
    const meaning = "It lasts until the robot is next started.";
    return (await ask(`Set the speed of ${names[robot]}`, meaning, label))
      ? { speed: input.valueAsNumber }
      : null;
  };
  const retire = (_, k) => asked(`Retire ${names[k]}?`, RETIRING, { action: "retire" });
  return [
    ["Speed", member, speed],
    plan && ["Pause", (f, k) => member(f, k) && !isPaused(f, k), tell("pause", PAUSING)],
    plan && [
      "Resume",
      (f, k) => heard(f, k) && isPaused(f, k),
      tell("resume", "It drives on at once."),
    ],
    ["Leave", member, tell("leave", "It hands its work to the others, and stays out.")],
    ["Join", (f, k) => heard(f, k) && !member(f, k), tell("join", "It takes a share of the work.")],
    ["Retire", (f, k) => f.running.some(Boolean) && isMissed(f, k), retire],
  ];
}

const robotCommands = (run) =>
  (run.setting.watched ? realCommands : simulatedCommands)(run)
    .filter(Boolean)
    .map(([label, applies, control]) => ({ label, applies, control }));

// For a team on a map: each is a label, and a function that gives its control.
function teamCommands(view) {
  const { watched, once, bodies, zones } = view.run.setting;
  const ifReal = (question, meaning, control) =>
    watched ? asked(question, meaning, control) : control;
  const dropsJobs = "Any jobs and calls that are open are cancelled.";
  const sweep = async () => {
    const fields = zones.map(({ name }) => field(name, { type: "checkbox" }));
    const where = zones.length
      ? "the zones that are ticked, or with none the whole floor"
      : "the whole floor";
    const meaning = `The team sweeps ${where}, and then goes back to what it did.`;
    if (!(await ask("Start a job?", meaning, ...fields.map(([label]) => label)))) return null;
    return { sweep: zones.filter((_, k) => fields[k][1].checked).map(({ name }) => name) };
  };
  const visit = async () => {
    const place = (await pointAt(view, 1, "Choose a place."))?.[0].map((metres) =>
      metres.toFixed(2),
    );
    return (
      place &&
      ifReal(`Send a robot to ${place.join(", ")}?`, "The one that can be there soonest goes.", {
        visit: place,
      })
    );
  };
  const box = async () => {
    const corners = await pointAt(view, 2, "Choose two corners, or drag.");
    if (!corners) return null;
    const [[left, right], [bottom, top]] = [0, 1].map((k) => {
      const [low, high] = corners.map((corner) => corner[k]).sort((a, b) => a - b);
      return [low, Math.max(high, low + THINNEST_BOX)];
    });
    const sides = [left, bottom, right, top];
    if (view.map.ground.hasFloorIn(sides)) return { block: sides.map((side) => side.toFixed(2)) };
    view.complain("That box is off the floor, so it was not dropped.");
    return null;
  };
  return [
    ["Pause all", () => ifReal("Pause the team?", PAUSING, { action: "pause" })],
    ["Resume all", () => ifReal("Resume the team?", "It drives on at once.", { action: "resume" })],
    !once && ["Start a job", sweep],
    !once && ["Send a robot", visit],
    !once && ["Patrol", () => asked("Tell the team to patrol?", dropsJobs, { job: "patrol" })],
    !once && ["Go home", () => asked("Send the team home?", dropsJobs, { job: "idle" })],
    !watched && bodies && ["Drop a box", box],
  ].filter(Boolean);
}
