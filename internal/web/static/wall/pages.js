// Nobody scrolls a screen on a wall. What does not fit at a readable size goes on further pages, which take turns.

import { el, setText } from "../lib/dom.js";
import { t } from "../lib/i18n.js";

const pageMs = 12_000;

export class Pages {
  count = 1;
  since = 0;
  number = el("button", "page-number");

  /** @param {HTMLElement} frame Its child .turns has the pages side by side. */
  constructor(frame) {
    this.frame = frame;
    this.number.hidden = true;
    this.number.onclick = () => this.turnTo(this.current() + 1);
    frame.append(this.number);
  }

  current() {
    return Math.floor((performance.now() - this.since) / pageMs) % this.count;
  }

  /** @param {number} count */
  setCount(count) {
    if (count === this.count) return;
    this.count = count;
    this.turnTo(0);
  }

  /** @param {number} page */
  turnTo(page) {
    this.since = performance.now() - page * pageMs - 1;
    this.show();
  }

  show() {
    const page = this.current();
    this.number.hidden = this.count === 1;
    if (setText(this.number, t("Seite {} von {}", page + 1, this.count))) this.frame.style.setProperty("--turned", String(page));
  }
}
