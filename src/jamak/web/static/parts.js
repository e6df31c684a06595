// Small pieces that the views share. Captions and file names only ever enter the page as text nodes.

import { explain } from "./causes.js";
import { say } from "./text.js";

const KINDS = ["subtitle", "headline", "name", "graphic", "ticker", "logo", "scene"];

export const byId = (id) => document.getElementById(id);

/** element("span.quiet", {title: "…"}, child, "text") */
export function element(selector, properties = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = Object.assign(document.createElement(tag), properties);
  node.classList.add(...classes);
  node.append(...children.filter(Boolean));
  return node;
}

/** Give a node words that follow the page's language. */
export function word(node, key) {
  node.dataset.text = key;
  node.textContent = say(key);
  return node;
}

export const worded = (selector, key, properties = {}) => word(element(selector, properties), key);

export const kindOptions = () => KINDS.map((kind) => worded("option", `kind_${kind}`, { value: kind }));

/** The server's answer, or an Error in the page's language. */
export async function ask(path, { body, ...options } = {}) {
  const sent = body && { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } };
  const response = await fetch(`api/${path}`, { ...options, ...sent }).catch((error) => {
    throw error.name === "AbortError" ? error : new Error(say("offline"));
  });
  if (response.ok) return response;
  throw new Error(explain((await response.json().catch(() => ({}))).error ?? response.statusText));
}

export const api = async (path, options) => (await ask(path, options)).json();

export function clock(seconds) {
  const whole = Math.floor(seconds);
  const two = (n) => String(n).padStart(2, "0");
  return `${Math.floor(whole / 3600)}:${two(Math.floor(whole / 60) % 60)}:${two(whole % 60)}`;
}

export const fileName = (source) => source.split(/[\\/]/).pop().normalize();
export const shownDate = (aired) => aired?.replace("T", " ").slice(0, "2019-04-12 21:00".length);
export const broadcast = ({ aired, channel, programme }) => [shownDate(aired), channel, programme].filter(Boolean).join(" · ");
export const percent = (part, whole) => `${(100 * part) / whole}%`;

export function highlighted({ text, spans = [] }) {
  const characters = Array.from(text); // spans count code points
  const pieces = [];
  let at = 0;
  for (const [start, stop] of spans) {
    pieces.push(characters.slice(at, start).join(""), element("mark", {}, characters.slice(start, stop).join("")));
    at = stop;
  }
  return [...pieces, characters.slice(at).join("")];
}

export function picture(line, view) {
  const image = element("img", { loading: "lazy", alt: "", src: `api/captions/${line.id}/picture?view=${view}` });
  image.onerror = () => image.replaceWith(worded("span.missing", "noPicture"));
  return image;
}

/** The line's frame, with its box drawn on it. */
export function framed(line, view) {
  const [left, top, right, bottom] = line.box;
  const box = element("span.box");
  Object.assign(box.style, {
    left: percent(left, line.width),
    top: percent(top, line.height),
    width: percent(right - left, line.width),
    height: percent(bottom - top, line.height),
  });
  const frame = element("span.frame", {}, picture(line, view), box);
  frame.style.setProperty("--shape", line.width / line.height);
  return element("span.mat", {}, frame);
}
