// What the server put in the page: the draft, the addresses and the translated text.

import { one } from "../js/dom.js";

/** @type {Setup} */
export const setup = JSON.parse(one("#editor-setup", HTMLScriptElement).text);
export const { text, labels, choices } = setup;
