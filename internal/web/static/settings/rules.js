// The rule that fmsd has learnt from the names so far, and what it would call the other vehicles.

import { el } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { button, card, form } from "./form.js";
import { change, redraw, state, watch } from "./state.js";

/** @import { Proposal, Region } from "./types.js" */

const mostNotes = 5;

// An offer that was turned down stays away, in this browser, until the rule is another.
const declinedKey = "fmsd-declined-rule";
const outline = (/** @type {Proposal} */ proposal) => JSON.stringify(proposal.rules?.map(({ region }) => region));
const isDeclined = () => Boolean(state.proposal?.new && localStorage.getItem(declinedKey) === outline(state.proposal));

/** @param {string} declined */
async function decline(declined) {
  localStorage.setItem(declinedKey, declined);
  redraw();
}

/** @param {Region} region */
const describe = ({ prefix, place, catalog }) => [t("Kennungen {}…", prefix), place, catalog && t("Katalog {}", catalog)].filter(Boolean).join(" · ");

/** @param {Proposal} proposal */
function notes({ exceptions, questions }) {
  const odd = (exceptions ?? []).map(({ id, name, reason, gives }) => {
    if (reason === "differs") return t("{} ({}) passt nicht zur Regel, die „{}“ ergäbe. Ihr Name bleibt.", name, id, gives ?? "");
    return reason === "no_layout" ? t("Die Zahlen von {} stecken nicht in der Kennung {}. Daraus lässt sich nichts lernen.", name, id) : t("„{}“ ist kein ganzer Funkrufname und zählt nicht mit.", name);
  });
  const open = (questions ?? []).map(({ id, names }) => (names && names.length > 1
    ? t("Noch offen: Heißt {} {}? Benennen Sie dieses Fahrzeug, dann steht es fest.", id, names.map((name) => `„${name}“`).join(t(" oder ")))
    : t("Benennen Sie ein Fahrzeug mit der Kennung {}, dann weiß fmsd mehr.", id)));
  return [...open.slice(0, mostNotes), ...odd.slice(0, mostNotes), ...(odd.length > mostNotes ? [t("{} weitere Ausnahmen.", odd.length - mostNotes)] : [])]
    .map((text) => el("p", "muted", text));
}

/** @param {Proposal} proposal */
function offer(proposal) {
  const preview = proposal.preview ?? [];
  const node = card("rule", t("fmsd hat eine Regel erkannt"),
    el("ul", "", ...(proposal.rules ?? []).map(({ region }) => el("li", "muted", describe(region)))),
    preview.length > 0 && el("p", "", preview[0].before ? t("So hießen dann die übrigen Fahrzeuge:") : t("So hießen dann zum Beispiel:")),
    el("ul", "preview", ...preview.map(({ id, name, type }) => el("li", "", el("code", "", id), el("span", "", el("strong", "", name), type && el("span", "muted", ` ${type}`))))),
    ...notes(proposal),
    form([], t("Regel übernehmen"), () => change("ui/rules", { accept: true }), [t("Nein, danke"), () => decline(outline(proposal))]));
  node.classList.add("offer");
  return node;
}

export const ruleCard = () => watch(() => ({ proposal: state.proposal, rules: state.view.rules ?? [], declined: isDeclined() }), ({ proposal, rules, declined }) => {
  if (declined) return button(t("Vorgeschlagene Regel ansehen"), () => decline(""), "quiet");
  if (proposal?.new) return offer(proposal);
  const remarks = proposal ? notes(proposal) : [];
  if (rules.length === 0) return remarks.length > 0 && !proposal?.rules?.length && card("rule", t("Noch keine Regel erkannt"), ...remarks);
  const forget = form([], t("Regel löschen"), () => change("ui/rules", { accept: false }));
  forget.querySelector("button")?.classList.remove("primary");
  return Object.assign(el("details", "card", el("summary", "", t("Eine Regel benennt die übrigen Fahrzeuge")),
    el("div", "fields", el("ul", "", ...rules.map((region) => el("li", "", describe(region)))), ...remarks, forget)), { id: "card-rule" });
});
