// The keyboard.

import { useLayoutEffect, useRef } from "./view.js";

/** Whether the key belongs to a syllable that is being composed. Safari tells only by the code. @param {KeyboardEvent} event */
export const isComposing = (event) => event.isComposing || event.keyCode === 229;

/** Whether the key goes to a field that needs it. @param {KeyboardEvent} event */
export const isTyping = ({ target }) =>
  target instanceof Element && target.matches("textarea, select, input:not([type=checkbox], [type=range])");

/** For a form's `onKeyDown`: an Enter that is held down, or that ends a syllable, does nothing. @param {KeyboardEvent} event */
export function guardEnter(event) {
  if (event.key === "Enter" && (event.repeat || isComposing(event))) event.preventDefault();
}

/** For a form's `onClickCapture`: the second click of a double click does nothing. @param {MouseEvent} event */
export function guardDoubleClick(event) {
  if (event.detail < 2 || !(event.target instanceof HTMLButtonElement)) return;
  event.preventDefault();
  event.stopPropagation();
}

/**
 * Listen to keys while the component is shown, wherever the focus is.
 * @param {(event: KeyboardEvent) => void} handler @param {"keydown" | "keyup"} type
 */
export function useKeys(handler, type = "keydown") {
  const latest = useRef(handler);
  latest.current = handler;
  useLayoutEffect(() => {
    const listener = (/** @type {KeyboardEvent} */ event) => latest.current(event);
    document.addEventListener(type, listener);
    return () => document.removeEventListener(type, listener);
  }, [type]);
}
