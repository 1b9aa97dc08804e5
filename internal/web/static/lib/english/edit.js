/** @type {[string, string][]} */
export const edit = [
  ["„fmsd setup“ hat ihn angezeigt, oder er steht in der Konfiguration. Das Passwort für die Einstellungen geht auch.", "“fmsd setup” has shown it, or it is in the config file. The password for the settings works too."],
  ["Zu viele Versuche. Bitte kurz warten.", "Too many tries. Please wait a moment."],
  ["Der Zugangsschlüssel stimmt nicht.", "The access token is wrong."],
  ["Abbrechen", "Cancel"],
  ["Anmelden", "Log in"],
  ["Passwort", "Password"],
  ["Vergessen? „sudo fmsd setup“ setzt ein neues.", "Forgotten? “sudo fmsd setup” sets a new one."],
  ["Ohne Anmeldung lässt sich nichts ändern.", "Nothing can be changed without logging in."],
];
