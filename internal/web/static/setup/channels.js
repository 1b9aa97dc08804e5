// The meters of all sources' channels.

import { t } from "../lib/i18n.js";
import { Channel } from "./channel.js";

/** @import { Scope } from "../lib/types.js" */
/** @import { Setup } from "./types.js" */

export class Channels {
  /** @type {Channel[]} */
  shown = [];

  /** @param {HTMLElement} node */
  constructor(node) {
    this.node = node;
  }

  /** @param {Setup} setup A source that is lost has no scope. */
  show({ scopes = [], sources = [], device }) {
    const sourceOf = (/** @type {Scope & {source?: string}} */ scope) => scope.source;
    while (this.shown.length > scopes.length) this.shown.pop()?.node.remove();
    scopes.forEach((scope, i) => {
      if (!this.shown[i]) this.node.append((this.shown[i] = new Channel()).node);
      const name = sourceOf(scope);
      const stereo = scopes.filter((other) => sourceOf(other) === name).length > 1;
      const title = [name ?? t("Pegel und Spektrum"), name ? sources.find((s) => s.name === name)?.device : device, stereo && t("Kanal {}", scope.channel)];
      this.shown[i].show(scope, title.filter(Boolean).join(" · "));
    });
  }
}
