// A screen's settings, which are in its address.

import { t } from "../lib/i18n.js";

const given = new URLSearchParams(location.search);

const yesOrNo = t("Erlaubt ist 1 oder 0.");

/** @type {Record<string, string>} What each parameter takes. */
const cures = {
  id: t("Erlaubt ist der Anfang einer Kennung, etwa 6799."),
  loop: t("Erlaubt ist der Anfang einer Schleife oder RIC, etwa 599."),
  listed: yesOrNo,
  sound: yesOrNo,
  traffic: yesOrNo,
  theme: t("Erlaubt ist dark, light oder auto."),
};

// The daemon checks id, loop and listed.
const choices = { sound: ["1", "0"], traffic: ["1", "0"], theme: ["dark", "light", "auto"] };

// A kiosk may add parameters of its own, so an unknown one is a mistake only if it looks like one of ours.
const lookalikes = {
  group: /^(groups?|gruppen?)$/i,
  id: /^(ids?|kennung)$/i,
  loop: /^(loops?|schleifen?|rics?)$/i,
  sound: /^(sound|ton)$/i,
  title: /^(title|titel)$/i,
};

/** @param {string} name */
const wrongValue = (name) => `${t("Im Link steht „{}“.", `${name}=${given.getAll(name).join().slice(0, 40)}`)} ${cures[name]}`;

export const settings = {
  title: given.get("title"),
  sound: given.get("sound") === "1",
  traffic: given.get("traffic") !== "0",
  /** The screen works in spite of these, but not as somebody meant it to. */
  mistakes: [
    ...Object.entries(choices).filter(([name, values]) => given.has(name) && !values.includes(given.get(name) ?? "")).map(([name]) => wrongValue(name)),
    ...Object.entries(lookalikes).flatMap(([name, pattern]) =>
      [...given.keys()].filter((key) => key !== name && pattern.test(key)).map((key) => t("Im Link steht „{}“ statt „{}“.", key, name))),
  ],
};

/**
 * Says in the page's language why the daemon refuses the address.
 * @param {string} message The daemon's, which begins with the parameter.
 */
export function explainRefusal(message) {
  const [name] = message.split(":");
  return Object.hasOwn(cures, name) ? wrongValue(name) : message;
}
