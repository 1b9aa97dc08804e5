// The meters of all sources' channels.

import { t } from "../lib/i18n.js";
import { Channel } from "./channel.js";
import { channelTitle, RadioChannel } from "./radio.js";

/** @import { Setup } from "./types.js" */

export class Channels {
  /** @type {Map<string, Channel | RadioChannel>} */
  shown = new Map();

  /** @param {HTMLElement} node */
  constructor(node) {
    this.node = node;
  }

  /** @param {Setup} setup A source that is lost has no scope. */
  show({ scopes = [], sources = [] }) {
    const before = this.shown;
    this.shown = new Map();
    for (const scope of scopes) {
      const source = scope.source ? sources.find((s) => s.name === scope.source) : sources[0];
      const key = JSON.stringify([scope.source, scope.channel, source?.radio?.frequency]);
      const channel = before.get(key) ?? (scope.tuned ? new RadioChannel() : new Channel());
      this.shown.set(key, channel);
      if (this.node.children[this.shown.size - 1] !== channel.node) this.node.insertBefore(channel.node, this.node.children[this.shown.size - 1] ?? null);

      const stereo = scopes.filter((other) => other.source === scope.source).length > 1;
      const title = source?.radio
        ? [scope.source !== source.radio.channel && scope.source, channelTitle(source.radio)]
        : [scope.source ?? t("Pegel und Spektrum"), source?.device, stereo && t("Kanal {}", scope.channel)];
      channel.show(scope, title.filter(Boolean).join(" · "), source);
    }
    for (const [key, channel] of before) if (!this.shown.has(key)) channel.node.remove();
  }
}
