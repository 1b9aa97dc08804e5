/** @type {[string, string][]} */
export const express = [
  ["Express-Alarm", "Express-Alarm"],
  ["Manche Netze rufen erst die RICs und senden den Text danach an eine eigene Text-RIC. Ist sie nicht eingetragen, bleibt der Alarm ohne Text.", "Some networks call the RICs first, and then send the text to a text RIC. Unless that is entered here, the alarm has no text."],
  ["Ist {} die Text-RIC? Auf {} der letzten {} eigenen Alarme ohne Text folgte ein Text an sie.", "Is {} the text RIC? A text to it followed {} of our last {} alarms without text."],
  ["{} eintragen", "Enter {}"],
  ["Das ist eine Vermutung. Gehört die RIC einer anderen Einheit, stünde deren Adresse bei Ihrem Alarm. Fragen Sie im Zweifel die Leitstelle.", "This is a guess. If the RIC is another unit's, its address would be shown with your alarm. If in doubt, ask the dispatch centre."],
  ["Text-RICs", "Text RICs"],
  ["Mehrere mit Komma.", "Part several with commas."],
  ["Trenn-RICs", "Delimiter RICs"],
  ["Nur falls das Netz jeden Alarm mit einer solchen beginnt.", "Only if the network begins each alarm with one."],
  ["Eigenen Alarmen fehlt vielleicht der Text.", "Our alarms may be missing their text."],
  ["Siehe Betrieb, Express-Alarm", "See Express-Alarm among the options"],
  ["Eigenen Alarmen fehlt vielleicht der Text: siehe Einstellungen, Express-Alarm.", "Our alarms may be missing their text: see Express-Alarm in the settings."],
];
