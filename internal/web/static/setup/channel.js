// One audio channel: level, spectrum, and what to do about them.

import { el, setText } from "../lib/dom.js";
import { decibels } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { drawCurve, startPlot } from "./plot.js";

/** @import { Scope } from "./types.js" */

const meterFloorDb = -70;
// The green part, as the daemon's meter judges it.
const quietDb = -35;
const loudDb = -2;
// The mark shows the loudest moment of this long.
const holdMs = 1500;

const spectrumTopHz = 4000;
const spectrumFloorDb = -110;
// Each new spectrum counts this much, which calms the noise.
const smoothing = 0.45;

/** @type {Record<string, [string, string]>} For each of the daemon's levels, a class and the advice. */
const advices = {
  clipping: ["bad", t("Übersteuert: Funkgerät oder Aufnahmepegel leiser stellen.")],
  silent: ["warn", t("Kein Ton. Zum Einstellen die Rauschsperre öffnen; bleibt es still, Kabel und Lautstärke prüfen.")],
  hum: ["bad", t("Fast nur Brummen: Kabel und Masse prüfen, oder einen Übertrager einsetzen.")],
  quiet: ["warn", t("Zu leise: lauter stellen, bis die Spitzen im grünen Bereich liegen.")],
  loud: ["warn", t("Fast übersteuert: etwas leiser stellen.")],
  dc: ["warn", t("Gleichspannung am Eingang: einen Koppelkondensator einsetzen.")],
  mistuned: ["warn", t("Das Signal liegt neben der eingestellten Frequenz. Bei einem Stick gleicht fmsd das aus, wenn Sie statt rtl_fm den Kanal angeben.")],
  good: ["good", t("Der Pegel ist gut.")],
};

/** @param {number} dB */
const onMeter = (dB) => `${100 * Math.min(Math.max(1 - dB / meterFloorDb, 0), 1)}%`;

export class Channel {
  title = el("h2");
  advice = el("p", "advice");
  readout = el("p", "muted");
  level = el("span", "level");
  peak = el("span", "peak");
  canvas = el("canvas", "audio");
  /** @type {{at: number, scope: Scope}[]} */
  held = [];
  /** @type {number[]} */
  spectrum = [];

  constructor() {
    const meter = el("div", "meter", this.level, this.peak);
    meter.style.setProperty("--quiet", onMeter(quietDb));
    meter.style.setProperty("--loud", onMeter(loudDb));
    this.canvas.setAttribute("role", "img");
    this.canvas.setAttribute("aria-label", t("Spektrum"));
    this.node = el("section", "card channel", this.title, this.advice, meter, this.readout, this.canvas);
  }

  /**
   * @param {Scope} scope
   * @param {string} title
   */
  show(scope, title) {
    const now = performance.now();
    this.held = [...this.held.filter(({ at }) => now - at < holdMs), { at: now, scope }];
    const peakDb = Math.max(...this.held.map((h) => h.scope.peak_dbfs));
    const [verdict, advice] = advices[scope.level ?? "silent"];
    setText(this.title, title);
    setText(this.advice, advice);
    this.advice.className = `advice ${verdict}`;
    setText(this.readout, t("Pegel {}, Spitze {}", decibels(scope.level_dbfs, "dBFS"), decibels(peakDb, "dBFS")));
    this.level.style.width = onMeter(scope.level_dbfs);
    this.peak.style.left = onMeter(peakDb);

    this.spectrum = (scope.spectrum ?? []).map((dB, i) => smoothing * dB + (1 - smoothing) * (this.spectrum[i] ?? dB));
    drawSpectrum(this.canvas, this.spectrum, scope.bin_hz);
  }
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {number[]} spectrum
 * @param {number} binHz
 */
function drawSpectrum(canvas, spectrum, binHz) {
  const plot = startPlot(canvas);
  if (!plot) return;
  const { pen, width, height, colour } = plot;
  const [left, bottom] = [36, height - 20];
  const x = (/** @type {number} */ hz) => left + (hz / spectrumTopHz) * (width - left);
  const y = (/** @type {number} */ dB) => bottom * Math.min(dB / spectrumFloorDb, 1);

  for (let dB = -20; dB > spectrumFloorDb; dB -= 20) {
    pen.fillStyle = colour("--line");
    pen.fillRect(left, y(dB), width, 1);
    pen.fillStyle = colour("--muted");
    pen.fillText(decibels(dB, ""), 0, y(dB) + 4);
  }
  pen.textAlign = "center";
  for (let hz = 0; hz < spectrumTopHz; hz += width > 600 ? 500 : 1000) pen.fillText(`${hz} Hz`, x(hz), height - 4);
  pen.fillText("FMS", x(1500), 16);
  pen.fillText("ZVEI", x(2200), 16);
  pen.globalAlpha = 0.1;
  pen.fillRect(x(1060), 0, x(2600) - x(1060), bottom);
  pen.fillRect(x(1200), 0, x(1800) - x(1200), bottom);
  drawCurve(pen, spectrum.map((dB, i) => [x(i * binHz), y(dB)]), bottom, colour("--link"));
}
