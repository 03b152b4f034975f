// What a finished run came to: its main figures, its robots and its events.

function showSummary(run, summary) {
  const figures = summary.doubts ? [] : (summary.watched ? heardFiguresOf : figuresOf)(summary, run.unit);
  if (summary.dated) figures.unshift([dateText(summary.dated.from), `until ${dateText(summary.dated.to)}, as recorded`]);
  showOrders(summary);
  if (summary.covered) {
    figures.unshift(coveredFigureOf(summary.covered));
    setText(byId("covered"), figures[0].join(" "));
    byId("covered").hidden = false;
    showUncovered(summary.uncovered);
  }
  figures.unshift(...waitFiguresOf(summary));
  byId("figures").replaceChildren(
    ...figures.map(([value, meaning]) =>
      element("div", "card", element("b", "", value), element("span", "", meaning)),
    ),
  );
  (summary.watched ? showHeardRobots : showRobots)(run, summary);
  const events = run.captions.map(([time, text]) => [text, clockText(time)]);
  fillTable("events", ["What", "When"], events.length ? events : [["None", ""]]);
  if (summary.coverage) showCoverage(summary);
  if (summary.absences) showShift(summary);
  byId("summary").hidden = false;
}

// With the time zone of the computer that wrote the report.
const dateText = (iso) => `${iso.slice(0, 10)} ${iso.slice(11, 19)} ${iso.slice(19)}`;

function showOrders({ jobs = [], calls = [], checkpoints = [], doubts = [] }) {
  const when = (time) => (time === null ? "" : clockText(time));
  const tables = {
    doubts: [["Robot", "Why"], doubts.map(({ robot, problem }) => [robot, problem])],
    jobs: [
      ["Job", "Where", "Outcome", "From", "To", "Covered"],
      jobs.map((job) => [
        job.id,
        job.zones.join(", ") || "the whole floor",
        job.outcome,
        when(job.started_at),
        when(job.finished_at),
        coveredFigureOf(job.covered)[0],
      ]),
    ],
    calls: [
      ["Place", "Outcome", "Called", "Robot", "Arrived"],
      calls.map((call) => [call.place.join(", "), call.outcome, when(call.called_at), call.robot ?? "", when(call.arrived_at)]),
    ],
    checkpoints: [
      ["Checkpoint", "Every", "Visits", "Longest wait"],
      checkpoints.map((each) => [each.name, when(each.every), String(each.visits), when(each.longest_wait)]),
    ],
  };
  for (const [id, [heads, rows]] of Object.entries(tables)) {
    fillTable(id, heads, rows);
    byId(id).closest(".card").hidden = !rows.length;
  }
}

// The part is rounded down, so that 100% means all.
function coveredFigureOf({ area, coverable, fraction }) {
  const amounts = `${fixedText(area, 1)} of ${fixedText(coverable, 1)} m²`;
  return [`${Math.floor(1000 * fraction) / 10}%`, `covered, of the floor that the tool can reach: ${amounts}`];
}

// A run of under two ideal laps has no waits that mean much.
function waitFiguresOf({ revisit_median: half, revisit_99: most, revisit_ideal: ideal, duration, target, within_target: within }) {
  if (!most || duration < 2 * ideal) return [];
  const spread = [clockText(most), `is the longest wait on 99% of the floor; on half of it, ${clockText(half)}`];
  if (within === null) return [spread];
  return [[`${Math.floor(1000 * within) / 10}%`, `of the floor is within the target of ${clockText(target)}`], spread];
}

function showUncovered(left) {
  const doors = left.doors.map(({ x, y }) => `${fixedText(x, 1)}, ${fixedText(y, 1)}`).join("; ");
  const causes = {
    missed: "Missed",
    obstacle: "Under or behind an obstacle",
    corner: "In corners that the tool cannot reach",
    narrow_door: `Behind gaps that are too narrow${doors && ` (at ${doors})`}`,
  };
  fillTable(
    "uncovered",
    ["Not covered", "Area"],
    Object.entries(causes).map(([key, words]) => [words, `${fixedText(left[key], 1)} m²`]),
  );
}

function showCoverage({ coverage, zones, job, revisit_worst: worst }) {
  const areas = { swept: "Swept", missed: "Missed", swept_twice: "Twice or more", blocked: "Blocked" };
  const patrol = job === "patrol";
  const waitText = (wait) => (wait === undefined ? "" : `${fixedText(wait)} s`);
  fillTable(
    "coverage",
    ["Where", ...Object.values(areas), ...(patrol ? ["Priority", "Longest wait"] : [])],
    [{ name: "In all", revisit_worst: worst, ...coverage }, ...zones].map((part) => [
      part.name,
      ...Object.keys(areas).map((key) => `${fixedText(part[key], 1)} m²`),
      ...(patrol ? [String(part.priority ?? ""), waitText(part.revisit_worst)] : []),
    ]),
  );
  byId("proof").hidden = false;
}

function showShift({ absences, longest_waits: waits, duration }) {
  const span = ({ from, to }) => [clockText(from), clockText((to ?? duration) - from)];
  fillTable(
    "absences",
    ["Robot", "Why", "From", "For"],
    absences.map((absence) => [absence.robot, absence.why, ...span(absence)]),
  );
  fillTable(
    "waits",
    ["Place", "From", "For", "On duty meanwhile"],
    (waits ?? []).map((wait) => [
      `${fixedText(wait.x, 1)}, ${fixedText(wait.y, 1)}`,
      ...span(wait),
      (wait.why ?? [])
        .slice(0, 3)
        .map(({ robot, reason, seconds }) => `${robot}: ${reason} ${clockText(seconds)}`)
        .join("; "),
    ]),
  );
  byId("absences").closest(".shift").hidden = !absences.length;
  byId("waits").closest(".shift").hidden = !waits;
}

function showRobots(run, summary) {
  const scale = Math.max(...summary.robots.map((robot) => Math.abs(robot.share)));
  const onMap = Boolean(run.setting.plan);
  const laps = onMap && !run.setting.once;
  const amounts = {
    share: "Share",
    optimal_share: "Optimum",
    ...(onMap && { area: "Territory" }),
    ...(summary.robots.some(({ area, sweeps = area }) => sweeps !== area) && { sweeps: "Sweeps" }),
  };
  fillTable(
    "robots",
    ["Robot", "In the team", "Speed", ...Object.values(amounts), ...(laps ? ["Last lap"] : [])],
    summary.robots.map((robot) => [
      robot.name,
      robot.active ? "yes" : "no",
      `${amountText(robot.speed, 1)} m/s`,
      ...Object.keys(amounts).map((key) => amountText(robot[key], scale, 4) + run.unit),
      ...(laps ? [lapText(robot.lap)] : []),
    ]),
  );
}

function showHeardRobots(run, summary) {
  const scale = Math.max(...summary.robots.map((robot) => Math.abs(robot.share)));
  const amount = (number) => amountText(number, scale, 4) + run.unit;
  const columns = [
    ["Robot", "name", String],
    ["Standing", "standing", String],
    ["Share", "share", amount],
    ...(run.setting.plan
      ? [
          ["Territory", "area", amount],
          ["Lap", "lap_time", lapText],
        ]
      : []),
    ["Battery", "battery", chargeText],
    ["In range", "heard_fraction", percentText],
    ["Longest silence", "longest_silence", silenceText],
  ];
  fillTable(
    "robots",
    columns.map(([head]) => head),
    summary.robots.map((robot) =>
      columns.map(([, key, text]) => (robot[key] === null ? "" : text(robot[key]))),
    ),
  );
}

function heardFiguresOf({ robots, total, demand }, unit) {
  const ranked = (key) =>
    robots.filter((robot) => robot[key] !== null).sort((a, b) => a[key] - b[key]);
  const [quiet, flat] = [ranked("longest_silence").at(-1), ranked("lowest_battery")[0]];
  const heard = robots.filter((robot) => robot.heard).length;
  return [
    [`${heard} of ${robots.length}`, "robots were heard, directly or through others"],
    [plainText(total, 5) + unit, `the shares as last heard, of ${plainText(demand, 5)}${unit}`],
    quiet && [silenceText(quiet.longest_silence), `the longest silence: ${quiet.name}`],
    flat && [chargeText(flat.lowest_battery), `the lowest battery: ${flat.name}`],
  ].filter(Boolean);
}

function figuresOf(summary, unit) {
  const seconds = (time) => `${amountText(time, Math.max(time, 10), 2)} s`;
  const { revisit_worst: worst, revisit_ideal: ideal } = summary;
  const figures = [
    [
      plainText(summary.balance_error_max) + unit,
      `the largest error in the total of ${plainText(summary.demand, 6)}${unit}`,
    ],
    [percentText(summary.connected_fraction), "of the time, the radio joined the whole team"],
    summary.window === null
      ? ["No window", "some robots never met the rest"]
      : [seconds(summary.window), "in any span this long, the links together joined the team"],
  ];
  if (summary.job === "once") figures.unshift(jobFigureOf(summary, seconds));
  else if (summary.job === "patrol" && worst !== null) {
    let against = ideal ? `, ${fixedText(worst / ideal, 2)} times the ideal ${seconds(ideal)}` : "";
    if (worst >= summary.duration) against = ": some cells had none in the whole run";
    figures.push(
      [countText(summary.unowned_cells_max, "cell"), "the most at once with no robot on duty"],
      [seconds(worst), `the longest wait for a visit${against}`],
    );
  }
  if (summary.unreachable)
    figures.push([plainText(summary.unreachable) + unit, "cut off from every robot at the end"]);
  if (summary.collisions)
    figures.push([countText(summary.collisions, "collision"), "with a wall, a box or another robot"]);
  if (summary.flat_batteries)
    figures.push([countText(summary.flat_batteries, "time"), "a battery ran out away from a charger"]);
  return figures;
}

function jobFigureOf({ finished_at: finish, revisit_ideal: ideal, uncovered }, seconds) {
  if (finish === null) return [`${fixedText(uncovered.missed, 1)} m²`, "missed: the job is not complete"];
  const against = ideal ? `, ${fixedText(finish / ideal, 2)} times the ideal ${seconds(ideal)}` : "";
  return [seconds(finish), `until the job was finished${against}`];
}

function fillTable(id, heads, rows) {
  const row = (tag, texts) => element("tr", "", ...texts.map((text) => element(tag, "", text)));
  byId(id).replaceChildren(row("th", heads), ...rows.map((texts) => row("td", texts)));
}
