// Short words for drawing on a canvas.

const FONT = `600 12px ${getComputedStyle(document.body).fontFamily}`;

// A cleared canvas's context, measured in CSS pixels.
function penFor(canvas) {
  const pen = canvas.getContext("2d");
  pen.resetTransform();
  pen.clearRect(0, 0, canvas.width, canvas.height);
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = FONT;
  pen.textBaseline = "middle";
  pen.beginPath();
  return pen;
}

function line(pen, from, to) {
  pen.moveTo(...from);
  pen.lineTo(...to);
}

function stroke(pen, strokeStyle, lineWidth) {
  Object.assign(pen, { strokeStyle, lineWidth }).stroke();
}

function fill(pen, fillStyle) {
  Object.assign(pen, { fillStyle }).fill();
}

function diamond(pen, [x, y], radius) {
  line(pen, [x, y - radius], [x + radius, y]);
  pen.lineTo(x, y + radius);
  pen.lineTo(x - radius, y);
  pen.closePath();
}
