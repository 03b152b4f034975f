// Whether the floor is being kept, where it is not, and why.

const UNEVEN = 1.25; // the longest lap over the shortest

// It is rounded down, so that 100% means all.
const partText = (part) => `${Math.floor(1000 * part + 1e-6) / 10}%`;

function floorText({ setting }, frame) {
  const [oldest] = frame.oldest ?? [];
  const [least, most] = lapEnds(frame);
  const sentences = [
    frame.unknown < 1 &&
      frame.within !== null &&
      `${partText(frame.within)} of the floor is now within the target of ${waitText(setting.target)}.`,
    oldest && `The longest wait is ${waitText(oldest[3])}.`,
    frame.unknown && `${percentText(frame.unknown)} of the floor has no news.`,
    !setting.once &&
      most > UNEVEN * least &&
      `The team is uneven: its laps take ${fixedText(least)} to ${lapText(most)}.`,
  ];
  return sentences.filter(Boolean).join(" ");
}

// The places that wait longest at one moment. Each has a position, a wait and a cause.
function oldestPlaces(run, frame) {
  if (!frame.oldest) return [];
  const owners = cellsOf(frame.owners);
  const sweepers = frame.sweepers ? cellsOf(frame.sweepers) : owners;
  return frame.oldest.map(([cell, x, y, wait]) => {
    const [owner, robot] = [owners[cell], sweepers[cell]];
    const who = run.names[robot] + (robot === owner ? "" : `, for ${run.names[owner]}`);
    const why =
      robot < 0
        ? null
        : frame.unreachable?.includes(cell)
          ? "cut off by an obstacle"
          : doingText(frame, robot);
    return { at: [x, y], wait, cause: why ? `${who}: ${why}` : "no robot is on duty" };
  });
}

// The same of a whole run, with the time at which each wait ended.
const worstPlaces = (waits) =>
  waits.map(({ x, y, from, to, why = [] }) => {
    const doings = why
      .slice(0, 3)
      .map(({ robot, reason, seconds }) => `${robot}: ${reason} ${waitText(seconds)}`);
    return {
      at: [x, y],
      wait: to - from,
      ended: to,
      cause: doings.join("; ") || "no robot was on duty",
    };
  });

// With `seek`, each is a button.
function showPlaces(places, seek) {
  const items = places.map((place, k) => {
    const [x, y] = place.at.map((metres) => fixedText(metres, 1));
    const when = seek ? `, until ${clockText(place.ended)}` : "";
    const item = element(
      seek ? "button" : "div",
      "place",
      element("i", "pin", String(k + 1)),
      element(
        "span",
        "",
        element("b", "", waitText(place.wait)),
        ` at ${x}, ${y}${when}`,
        element("bdi", "", place.cause),
      ),
    );
    item.onclick = seek && (() => seek(place));
    return item;
  });
  byId("places").replaceChildren(...items);
  setText(byId("places-title"), seek ? "Waited longest" : "Waiting longest");
  byId("places").closest(".card").hidden = !places.length;
}
