// What a frame says of one robot, in words. A watch's frames have `standings`.

const LOW_BATTERY = 0.3;
const AWAY = ["paused", "flat", "finished", "going to charge", "waiting for a charger", "charging"];

const chargeText = (charge) => `${fixedText(100 * charge)}%`;
const silenceText = (seconds) => (seconds < 100 ? `${Math.floor(seconds)} s` : clockText(seconds));

const isAway = (frame, robot) => AWAY.includes(frame.activities?.[robot]);
const isAtWork = (frame, robot) => Boolean(frame.active[robot]) && !isAway(frame, robot);
const isPaused = (frame, robot) => frame.activities?.[robot] === "paused";

// Its wheels deliver less than it asks for. Only a simulator knows that.
const isSlowed = (frame, robot) =>
  Boolean(frame.asked_speeds) && frame.speeds[robot] < 0.99 * frame.asked_speeds[robot];

// A simulated robot that has stopped keeps its share until it is retired.
const isCrashed = (frame, robot) => !frame.running[robot] && frame.shares[robot] !== 0;

const isOut = (frame, robot) => ["left", "retired", "spare"].includes(frame.standings[robot]);

// A real team counts on it, and there is no recent news of it.
const isMissed = (frame, robot) => !isOut(frame, robot) && !frame.active[robot];

function doingText(frame, robot) {
  const work = isAway(frame, robot) ? frame.activities[robot] : frame.reasons?.[robot];
  if (!frame.standings) {
    if (frame.active[robot]) return work || "working";
    return isCrashed(frame, robot) ? "crashed" : "out of the team";
  }
  const [standing, heard] = [frame.standings[robot], frame.heard[robot]];
  if (isOut(frame, robot) || (standing === "leaving" && heard !== "silent")) return standing;
  if (heard === null) return "not heard";
  const silence = silenceText(frame.silences[robot]);
  if (heard === "silent") return `silent ${silence}`;
  const hearing = heard === "relayed" ? `relayed, ${silence}` : "in range";
  return work ? `${hearing}: ${work}` : hearing;
}

// What a watcher should look into.
function problemsText(run, frame) {
  if (frame.refusal) return frame.refusal;
  const problems = run.names.flatMap((name, robot) =>
    frame.problems[robot] ? [`${name} ${frame.problems[robot]}.`] : [],
  );
  if (!problems.length && !frame.running.some(Boolean) && frame.time >= 5)
    return "No robot is heard from here. 'ros-dra doctor' looks for the cause.";
  return problems.join(" ");
}

// The least and the longest lap of the robots at work. A robot with no cells has none.
function lapEnds(frame) {
  const laps = (frame.laps ?? []).filter((lap, robot) => lap && isAtWork(frame, robot));
  return laps.length ? [Math.min(...laps), Math.max(...laps)] : [];
}
