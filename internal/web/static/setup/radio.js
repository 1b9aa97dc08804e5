// One channel of a stick: the signal over the noise, and the spectrum and waterfall around it.

import { send } from "../kit/login.js";
import { el, setChildren, setText } from "../lib/dom.js";
import { ago, decibels } from "../lib/format.js";
import { locale, t } from "../lib/i18n.js";
import { drawCurve, startPlot } from "./plot.js";

/** @import { Offer, Radio, Scope, Source } from "./types.js" */

// The carrier over the noise. Telegrams get lost near 0 dB; the marks leave room for a moving vehicle's fading.
const weakDb = 4;
const strongDb = 12;
const meterDb = [-5, 45];

const spanHz = 36_000;
const channelHz = 14_000;
const spacingHz = 20_000;
const [floorDb, leastTopDb] = [-8, 32];
const axisWidth = 30;
const waterfallRows = 100;

/** @type {(value: number, digits: number, signed?: boolean) => string} */
const number = (value, digits, signed) =>
  value.toLocaleString(locale, { maximumFractionDigits: digits, signDisplay: signed ? "exceptZero" : "auto" }).replace("-", "−");

/** @param {number} dB */
const onMeter = (dB) => `${100 * Math.min(Math.max((dB - meterDb[0]) / (meterDb[1] - meterDb[0]), 0), 1)}%`;

/** @param {Radio} radio */
export function channelTitle({ channel, frequency }) {
  const megahertz = `${number(frequency / 1e6, 5)} MHz`;
  return channel.endsWith("MHz") ? megahertz : `${t("Kanal {}", channel)} · ${megahertz}`;
}

/**
 * @param {Source} source
 * @param {Radio} radio
 * @returns {[string, string]} a class and the advice
 */
function advise(source, { carrier, snr_db, transmissions, last_snr_db }) {
  if (source.audio === "clipping") return ["bad", t("Der Stick ist übersteuert.")];
  if (!carrier && transmissions === 0) return ["muted", t("Bisher nur Rauschen. Drücken Sie im Fahrzeug einen Status.")];
  const dB = carrier ? snr_db : last_snr_db;
  const [verdict, word] = dB < weakDb ? ["bad", t("schwach")] : dB < strongDb ? ["warn", t("mäßig")] : ["good", t("stark")];
  return [verdict, carrier ? t("Signal: {} über dem Rauschen, {}", decibels(dB), word) : t("Zuletzt: {} über dem Rauschen, {}", decibels(dB), word)];
}

/** @param {Radio} radio */
function facts({ transmissions, offset_hz, ppm, ppm_is_set, gain_db, gain_is_set }) {
  const origin = (/** @type {boolean | undefined} */ isSet) => (isSet ? t("fest eingestellt") : t("automatisch"));
  return [
    [t("Ablage"), transmissions > 0 ? `${number(offset_hz / 1000, 1, true)} kHz` : "–", t("vom Kanal")],
    [t("Quarzfehler"), ppm === undefined ? "–" : `${number(ppm, 0, true)} ppm`, ppm === undefined ? t("noch unbekannt") : ppm_is_set ? origin(true) : t("ausgeglichen")],
    [t("Verstärkung"), gain_db === undefined ? "–" : `${number(gain_db, 1)} dB`, origin(gain_is_set)],
  ].map(([name, value, note]) => el("div", "", el("dt", "muted", name), el("dd", "", el("strong", "", value), el("small", "muted", note))));
}

/** The question whether a signal beside the channel is the user's own. */
class OfferBox {
  text = el("p");
  vehicle = el("p");
  button = Object.assign(el("button", "primary"), { type: "button" });
  problem = el("p", "bad");
  node = el("div", "offer", this.text, this.vehicle, this.button, this.problem);
  correction = { source: "", ppm: 0 };

  constructor() {
    this.problem.setAttribute("role", "alert");
    this.button.addEventListener("click", () => {
      setText(this.problem, "");
      send("ui/crystal", this.correction).catch((error) => setText(this.problem, error.message));
    });
  }

  /**
   * @param {string} source
   * @param {Offer} [offer]
   */
  show(source, offer) {
    this.node.hidden = !offer;
    if (!offer) return;
    this.correction = { source, ppm: offer.ppm };
    setText(this.text, t("Neben dem Kanal liegt ein Signal. Das ist der Nachbarkanal, oder der Stick ist um {} ppm verstimmt. Drücken Sie im eigenen Fahrzeug einen Status: Erscheint er hier, ist es der Stick.", number(offer.ppm, 0, true)));
    setChildren(this.vehicle, [offer.vehicle
      ? el("strong", "", t("Dort gehört: {}, Status {}, {}", offer.name ? `${offer.name} (${offer.vehicle})` : offer.vehicle, offer.status ?? "", ago(offer.age_s)))
      : el("span", "muted", t("Zuletzt war dort {} ein Signal, aber noch kein Status.", ago(offer.age_s)))]);
    setText(this.button, offer.vehicle ? t("Das war unser Fahrzeug: korrigieren") : t("Das Signal war unseres: korrigieren"));
    this.button.className = offer.vehicle ? "primary" : "";
  }
}

export class RadioChannel {
  title = el("h2");
  advice = el("p", "advice");
  level = el("span", "level");
  peak = el("span", "peak");
  facts = el("dl", "facts");
  offer = new OfferBox();
  spectrum = el("canvas", "band");
  waterfall = Object.assign(el("canvas", "waterfall"), { height: waterfallRows });
  topDb = leastTopDb;

  constructor() {
    const meter = el("div", "meter signal", this.level, this.peak);
    meter.style.setProperty("--weak", onMeter(weakDb));
    meter.style.setProperty("--strong", onMeter(strongDb));
    this.waterfall.style.setProperty("--axis", `${axisWidth}px`);
    this.spectrum.role = this.waterfall.role = "img";
    this.spectrum.ariaLabel = t("Spektrum");
    this.waterfall.ariaLabel = t("Wasserfall der letzten 20 Sekunden");
    this.node = el("section", "card channel", this.title, this.advice, meter, this.facts, this.offer.node, this.spectrum, this.waterfall);
  }

  /**
   * @param {Scope} scope
   * @param {string} title
   * @param {Source} [source]
   */
  show(scope, title, source) {
    const radio = source?.radio;
    if (!radio) return;
    const [verdict, advice] = advise(source, radio);
    setText(this.title, title);
    setText(this.advice, advice);
    this.advice.className = `advice ${verdict}`;
    this.level.style.width = radio.carrier ? onMeter(radio.snr_db) : "0";
    this.peak.style.left = onMeter(radio.last_snr_db);
    this.peak.hidden = radio.transmissions === 0;
    setChildren(this.facts, facts(radio));
    this.offer.show(source.name, source.offer);

    const bins = (scope.spectrum ?? []).map((dB, i) => ({ dB, hz: (scope.first_hz ?? 0) + i * scope.bin_hz })).filter(({ hz }) => Math.abs(hz) <= spanHz);
    // The scale only grows, so that two places of the antenna can be compared.
    this.topDb = Math.max(this.topDb, ...bins.map(({ dB }) => dB + 4));
    drawBand(this.spectrum, bins, this.topDb, scope.channel_hz ?? 0);
    addRow(this.waterfall, bins);
  }
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {{dB: number, hz: number}[]} bins
 * @param {number} topDb
 * @param {number} shiftHz where the crystal puts the channel
 */
function drawBand(canvas, bins, topDb, shiftHz) {
  const plot = startPlot(canvas);
  if (!plot) return;
  const { pen, width, height, colour } = plot;
  const bottom = height - 20;
  const x = (/** @type {number} */ hz) => axisWidth + (0.5 + hz / (2 * spanHz)) * (width - axisWidth);
  const y = (/** @type {number} */ dB) => bottom * Math.min((topDb - dB) / (topDb - floorDb), 1);

  for (let dB = 0; dB < topDb - 3; dB += topDb > 55 ? 20 : 10) {
    pen.fillStyle = colour("--line");
    pen.fillRect(axisWidth, y(dB), width, 1);
    pen.fillStyle = colour("--muted");
    pen.fillText(String(dB), 0, y(dB) + 4);
  }
  pen.textAlign = "center";
  for (const hz of [-spacingHz, 0, spacingHz]) {
    pen.fillStyle = colour("--muted");
    pen.fillText(`${number(hz / 1000, 0, true)} kHz`, x(hz), height - 5);
    pen.fillText(hz === 0 ? t("Ihr Kanal") : t("Nachbar"), x(hz + shiftHz), 14);
    pen.fillStyle = colour(hz === 0 ? "--good" : "--muted");
    pen.globalAlpha = hz === 0 ? 0.15 : 0.06;
    pen.fillRect(x(hz + shiftHz - channelHz / 2), 0, x(channelHz) - x(0), bottom);
    pen.globalAlpha = 1;
  }
  drawCurve(pen, bins.map(({ dB, hz }) => [x(hz), y(dB)]), bottom, colour("--link"));
}

/**
 * Moves the waterfall down, and paints the newest row: dark blue for noise, up to yellow.
 * @param {HTMLCanvasElement} canvas
 * @param {{dB: number}[]} bins
 */
function addRow(canvas, bins) {
  const pen = canvas.getContext("2d");
  if (!pen || bins.length === 0) return;
  if (canvas.width !== bins.length) canvas.width = bins.length;
  pen.drawImage(canvas, 0, 1);
  bins.forEach(({ dB }, i) => {
    const share = Math.sqrt(Math.min(Math.max(dB + 1, 0) / 40, 1));
    pen.fillStyle = `hsl(${240 - 190 * share * share} 85% ${6 + 58 * share}%)`;
    pen.fillRect(i, 0, 1, 1);
  });
}
