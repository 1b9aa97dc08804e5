// German phrase, English phrase, in a table for each page. A test holds them to the pages.

import { alarmtext } from "./english/alarmtext.js";
import { backup } from "./english/backup.js";
import { edit } from "./english/edit.js";
import { express } from "./english/express.js";
import { faults } from "./english/faults.js";
import { phones } from "./english/phones.js";
import { review } from "./english/review.js";
import { settings } from "./english/settings.js";
import { setup } from "./english/setup.js";
import { shared } from "./english/shared.js";
import { wall } from "./english/wall.js";

export const english = new Map([...shared, ...edit, ...faults, ...wall, ...review, ...setup, ...settings, ...phones, ...alarmtext, ...backup, ...express]);
