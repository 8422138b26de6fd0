// Text and elements. Everything from the daemon goes in as a text node or an attribute, never as markup.

const NUMERALS = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X"];
const SHAKING = ["Imperceptible", "Weak", "Weak", "Light", "Moderate", "Strong", "Very strong", "Severe", "Violent", "Extreme"];

export const $ = id => document.getElementById(id);

/** Children that are null or false are left out. */
export function element(tag, attributes, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) if (value != null) made.setAttribute(name, value);
  made.append(...children.filter(child => child != null && child !== false));
  return made;
}

/** Touches only the children that differ, so that a refresh takes away neither the focus nor a selection. */
export function fill(parent, children) {
  children.forEach((child, i) => {
    const old = parent.children[i];
    if (!old) parent.append(child);
    else if (!old.isEqualNode(child)) old.replaceWith(child);
  });
  while (parent.children.length > children.length) parent.lastElementChild.remove();
}

export function write(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

export const pairs = rows => rows.filter(row => row?.[1]).map(([term, text]) => element("div", {}, element("dt", {}, term), element("dd", {}, text)));

export const degree = mmi => Math.min(10, Math.max(1, Math.round(mmi)));
export const numeral = mmi => NUMERALS[degree(mmi) - 1];
export const shakingWord = mmi => SHAKING[degree(mmi) - 1];

export const seconds = iso => Date.parse(iso) / 1000;
export const clock = unixS => new Date(unixS * 1000).toISOString().slice(11, 19);
export const count = n => n.toLocaleString("en");
export const plural = (n, noun) => `${count(n)} ${noun}${n === 1 ? "" : "s"}`;
export const figure = value => value.toLocaleString("en", { maximumSignificantDigits: Math.abs(value) >= 100 ? 3 : 2 });

export function duration(s) {
  const size = Math.abs(s);
  return size < 10 ? `${s.toFixed(1)} s` : size < 120 ? `${Math.round(s)} s` : size < 7200 ? `${Math.round(s / 60)} min`
    : size < 172800 ? `${Math.round(s / 3600)} h` : `${count(Math.round(s / 86400))} days`;
}

/** The best time that an event has: the refined pick, the trigger, or else the one in its id. */
export function onsetOf(event) {
  const pick = event.pick?.status === "confirmed" ? event.pick : event.trigger;
  return seconds(pick?.pick_time ?? event.id.slice(-20).replace(/(....)(..)(..)T(..)(..)/, "$1-$2-$3T$4:$5:"));
}
