// Let the viewer choose points on the map, by mouse, by touch or by keyboard.

const LEAST_DRAG = 12; // pixels
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

// It resolves to so many points, or to null. A drag gives two.
function pointAt(view, count, prompt) {
  const { map, run } = view;
  const [left, bottom, right, top] = run.setting.bounds;
  const points = [];
  const listening = new AbortController();
  const on = (target, kind, take) =>
    target.addEventListener(kind, take, { signal: listening.signal });
  const show = (cursor) => {
    map.pointing = cursor && { cursor, first: points[0] };
    map.canvas.classList.toggle("pointing", Boolean(cursor));
    byId("pointing").hidden = !cursor;
    view.redraw();
  };
  byId("pointing-cancel").click(); // any earlier one
  const opener = document.activeElement;
  setText(byId("prompt"), `${prompt} With keys: the arrows, then Enter.`);
  show([(left + right) / 2, (bottom + top) / 2]);
  map.canvas.focus();
  return new Promise((resolve) => {
    const end = (result) => {
      listening.abort();
      show(null);
      opener.focus({ preventScroll: true });
      resolve(result);
    };
    const add = (...more) => {
      points.push(...more);
      if (points.length >= count) end(points.slice(-count));
      else show(more.at(-1));
    };
    const place = (event) => map.place(event.offsetX, event.offsetY);
    let down = null;
    on(map.canvas, "pointerdown", (event) => {
      down = event.button === 0 ? place(event) : null;
    });
    on(map.canvas, "pointermove", (event) => {
      map.pointing = { cursor: place(event), first: points[0] ?? down };
      view.redraw();
    });
    on(map.canvas, "pointerup", (event) => {
      const [from, to] = [down, place(event)];
      down = null;
      if (!from) return;
      const isDrag = Math.hypot(to[0] - from[0], to[1] - from[1]) * map.scale > LEAST_DRAG;
      add(...(isDrag ? [from, to] : [to]));
    });
    on(map.canvas, "keydown", (event) => {
      const { cursor } = map.pointing;
      const step = (event.shiftKey ? 4 : 1) * run.setting.cell_size;
      if (event.key in ARROWS)
        show(cursor.map((metres, k) => metres + step * ARROWS[event.key][k]));
      else if (event.key === "Enter" || event.key === " ") add(cursor);
      else return;
      event.preventDefault();
    });
    on(document, "keydown", (event) => event.key === "Escape" && end(null));
    on(byId("pointing-cancel"), "click", () => end(null));
  });
}
