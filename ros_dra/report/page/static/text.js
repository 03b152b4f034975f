// Numbers as words, and elements that hold text. Nothing on this page is ever parsed as markup.

const byId = (id) => document.getElementById(id);

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

function button(text, label, onclick) {
  return Object.assign(element("button", "", text), { ariaLabel: label, onclick });
}

function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

// An exact tie goes to the even digit, as in Python, so that the page agrees with the terminal.
function fixedText(number, decimals = 0) {
  const isTie = Math.abs(number * 2 ** (decimals + 1)) % 2 === 1;
  const step = 2 / 10 ** decimals;
  return (isTie ? step * Math.round(number / step) : number).toFixed(decimals);
}

// With the decimals that give `scale` so many digits, so that a column of amounts lines up.
function amountText(amount, scale = amount, digits = 3) {
  if (amount === null) return "–";
  const power = scale ? Math.floor(Math.log10(Math.abs(scale))) : digits;
  if (power > 6 || power < -3) return amount.toExponential(digits - 1);
  return fixedText(amount, Math.max(0, digits - 1 - power));
}

const plainText = (number, digits = 3) => String(Number(number.toPrecision(digits)));

function percentText(part) {
  if (part === null) return "–";
  if (part && part < 1e-6) return "< 0.0001%";
  return `${part < 0.1 ? plainText(100 * part, 2) : fixedText(100 * part)}%`;
}

const lapText = (lap) => (lap === null ? "–" : `${fixedText(lap)} s`);

function clockText(time) {
  const whole = Math.floor(time);
  const two = (number) => String(Math.floor(number) % 60).padStart(2, "0");
  const minutes =
    whole < 3600 ? Math.floor(whole / 60) : `${Math.floor(whole / 3600)}:${two(whole / 60)}`;
  return `${minutes}:${two(whole)}`;
}

const waitText = (seconds) => clockText(Math.round(seconds));

const countText = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

// The largest of 1, 2 and 5 times a power of ten that is at most `most`.
function roundStep(most) {
  const power = 10 ** Math.floor(Math.log10(most));
  return power * ([5, 2].find((factor) => factor * power <= most) ?? 1);
}
