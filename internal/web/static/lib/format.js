// Times and numbers as people read them.

import { locale, t } from "./i18n.js";

/** @param {number} n */
export const twoDigits = (n) => String(n).padStart(2, "0");

/**
 * A duration as a stopwatch shows it: 5:15, or 1:05:15.
 * @param {number} seconds
 */
export function stopwatch(seconds) {
  const s = Math.max(0, Math.floor(seconds));
  const minutes = Math.floor(s / 60);
  const front = minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${twoDigits(minutes % 60)}`;
  return `${front}:${twoDigits(s % 60)}`;
}

/**
 * A duration in few characters: 40 s, 12 min, 1:25 h, 14 h, 3 Tage.
 * @param {number} seconds
 */
export function roughly(seconds) {
  const minutes = Math.floor(seconds / 60);
  const hours = Math.floor(minutes / 60);
  if (minutes < 1) return `${Math.max(0, Math.floor(seconds))} s`;
  if (hours < 1) return `${minutes} min`;
  if (hours < 3) return `${hours}:${twoDigits(minutes % 60)} h`;
  if (hours < 48) return `${hours} h`;
  return t("{} Tage", Math.floor(hours / 24));
}

/** @param {number} seconds */
export const ago = (seconds) => t("vor {}", seconds < 48 * 3600 ? roughly(seconds) : t("{} Tagen", Math.floor(seconds / 86400)));

/**
 * @param {Intl.DateTimeFormatOptions} options
 * @returns {(time: number | string) => string} Takes milliseconds since 1970, or RFC 3339.
 */
function formatter(options) {
  const format = new Intl.DateTimeFormat(locale, options);
  return (time) => format.format(new Date(time));
}

const zoneName = new Intl.DateTimeFormat(locale, { timeZoneName: "short" });
const nightMs = 6 * 3600_000;

/**
 * Adds MESZ or MEZ in the night in which the clocks change.
 * @param {(time: number | string) => string} format
 * @returns {(time: number | string) => string}
 */
function zoned(format) {
  return (time) => {
    const date = new Date(time);
    const offset = (/** @type {number} */ ms) => new Date(date.getTime() + ms).getTimezoneOffset();
    if (offset(-nightMs) === offset(nightMs)) return format(time);
    return `${format(time)} ${zoneName.formatToParts(date).find((part) => part.type === "timeZoneName")?.value}`;
  };
}

export const hourMinute = formatter({ hour: "2-digit", minute: "2-digit" });
export const zonedHourMinute = zoned(hourMinute);
export const timeOfDay = zoned(formatter({ hour: "2-digit", minute: "2-digit", second: "2-digit" }));
export const shortDate = formatter({ day: "2-digit", month: "2-digit" });
export const fullDate = formatter({ weekday: "short", day: "2-digit", month: "2-digit", year: "numeric" });

/**
 * @param {number} value
 * @param {string} [unit]
 */
export const decibels = (value, unit = "dB") => `${String(Math.round(value)).replace("-", "−")} ${unit}`;
