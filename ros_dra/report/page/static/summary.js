// What a finished run came to: its main figures, its robots and its events.

function showSummary(run, summary) {
  const { dated, covered, doubts, watched } = summary;
  const floor = [
    ...waitFiguresOf(summary),
    ...(watched ? [] : floorFiguresOf(summary, run.unit)),
    covered && coveredFigureOf(covered),
    dated && [dateText(dated.from), `until ${dateText(dated.to)}, as recorded`],
  ];
  showFigures("figures", floor.filter(Boolean));
  showFigures(
    "method-figures",
    doubts ? [] : (watched ? heardFiguresOf : figuresOf)(summary, run.unit),
  );
  showOrders(summary);
  if (covered) showUncovered(summary.uncovered);
  (summary.watched ? showHeardRobots : showRobots)(run, summary);
  const events = run.captions.map(([time, text]) => [text, clockText(time)]);
  fillTable("events", ["What", "When"], events.length ? events : [["None", ""]]);
  if (summary.coverage) showCoverage(summary);
  if (summary.absences) showAbsences(summary);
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
      calls.map((call) => [
        call.place.join(", "),
        call.outcome,
        when(call.called_at),
        call.robot ?? "",
        when(call.arrived_at),
      ]),
    ],
    checkpoints: [
      ["Checkpoint", "Every", "Visits", "Longest wait"],
      checkpoints.map((each) => [
        each.name,
        when(each.every),
        String(each.visits),
        waitText(each.longest_wait),
      ]),
    ],
  };
  for (const [id, [heads, rows]] of Object.entries(tables)) {
    fillTable(id, heads, rows);
    byId(id).closest(".card").hidden = !rows.length;
  }
}

function coveredFigureOf({ area, coverable, fraction }) {
  const amounts = `${fixedText(area, 1)} of ${fixedText(coverable, 1)} m²`;
  return [partText(fraction), `covered, of the floor that the tool can reach: ${amounts}`];
}

// A run of under two ideal laps has no waits that mean much.
function waitFiguresOf({
  revisit_median: half,
  revisit_99: most,
  revisit_ideal: ideal,
  duration,
  target,
  within_target: within,
  revisit_worst: worst,
  coverage,
}) {
  if (!most || duration < 2 * ideal) return [];
  const spread = [
    waitText(most),
    `is the longest wait on 99% of the floor; on half of it, ${waitText(half)}`,
  ];
  if (most === worst && coverage.missed > coverage.swept / 99)
    spread.splice(0, 2, "Over 1%", "of the floor had no visit at all");
  if (within === null) return [spread];
  return [
    [partText(within), `of the floor was kept within the target of ${waitText(target)}`],
    spread,
  ];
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
  const areas = {
    swept: "Swept",
    missed: "Cells never visited",
    swept_twice: "Twice or more",
    blocked: "Blocked",
  };
  const patrol = job === "patrol";
  fillTable(
    "coverage",
    ["Where", ...Object.values(areas), ...(patrol ? ["Priority", "Longest wait"] : [])],
    [{ name: "In all", revisit_worst: worst, ...coverage }, ...zones].map((part) => [
      part.name,
      ...Object.keys(areas).map((key) => `${fixedText(part[key], 1)} m²`),
      ...(patrol
        ? [String(part.priority ?? ""), part.revisit_worst ? waitText(part.revisit_worst) : ""]
        : []),
    ]),
  );
  byId("proof").hidden = false;
}

function showAbsences({ absences, duration }) {
  fillTable(
    "absences",
    ["Robot", "Why", "From", "For"],
    absences.map(({ robot, why, from, to }) => [
      robot,
      why,
      clockText(from),
      waitText((to ?? duration) - from),
    ]),
  );
  byId("absences").closest(".card").hidden = !absences.length;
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
    ["Robot", "Was", "Speed", ...Object.values(amounts), ...(laps ? ["Last lap"] : [])],
    summary.robots.map((robot, k) => [
      robot.name,
      doingText(run.frames.at(-1), k),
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
  return [
    [
      plainText(summary.balance_error_max) + unit,
      `the largest error in the total of ${plainText(summary.demand, 6)}${unit}`,
    ],
    [percentText(summary.connected_fraction), "of the time, the radio joined the whole team"],
    summary.window === null
      ? ["No window", "some robots never met the rest"]
      : [
          `${fixedText(summary.window)} s`,
          "in any span this long, the links together joined the team",
        ],
  ];
}

function floorFiguresOf(summary, unit) {
  const { job, revisit_worst: worst, revisit_ideal: ideal, finished_at: finish } = summary;
  const against = (time) =>
    ideal ? `, ${fixedText(time / ideal, 2)} times the ideal ${waitText(ideal)}` : "";
  const [longest] = summary.longest_waits ?? [];
  const neverSwept = worst >= summary.duration;
  return [
    job === "once" &&
      finish !== null && [waitText(finish), `until the job was finished${against(finish)}`],
    job === "patrol" &&
      worst !== null && [
        waitText(worst),
        neverSwept
          ? "the longest wait: some cells had no visit in the whole run"
          : `the longest wait of the last third${against(worst)}`,
      ],
    longest?.to - longest?.from > worst + 1 && [
      waitText(longest.to - longest.from),
      "the longest wait of the whole run",
    ],
    summary.unowned_cells_max && [
      countText(summary.unowned_cells_max, "cell"),
      "the most at once with no owner",
    ],
    summary.unreachable && [
      plainText(summary.unreachable) + unit,
      "cut off from every robot at the end",
    ],
    summary.collisions && [
      countText(summary.collisions, "collision"),
      "with a wall, a box or another robot",
    ],
    summary.flat_batteries && [
      countText(summary.flat_batteries, "time"),
      "a battery ran out away from a charger",
    ],
  ];
}

// Why a simulation has failed, or nothing.
function failureOf({ failure, watched, job, finished_at: finish, uncovered }) {
  if (failure || watched || job !== "once" || finish !== null) return failure ?? "";
  return `The job is not complete: ${fixedText(uncovered.missed, 1)} m² were not swept.`;
}

function showFigures(id, figures) {
  const cards = figures.map(([value, meaning]) =>
    element("div", "card", element("b", "", value), element("span", "", meaning)),
  );
  byId(id).replaceChildren(...cards);
}

function fillTable(id, heads, rows) {
  const row = (tag, texts) => element("tr", "", ...texts.map((text) => element(tag, "", text)));
  byId(id).replaceChildren(row("th", heads), ...rows.map((texts) => row("td", texts)));
}
