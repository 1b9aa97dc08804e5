package settings

// Settings are what the browser has set. Zero values leave the defaults. None is a command, a path or a template.
//
// A field here is a setting's whole declaration; they are applied in this order. Its tags:
//
//	json    its name in the file and in the page
//	config  the keys of the config file that lock it. The value is copied to the first, part by part and by name,
//	        unless its type is an applier
//	de, en  what people call it
//	max     how many items a list may have
//
// A type that is a checker words its own mistakes. The items of a list embed Item.
type Settings struct {
	Title  string   `json:"title,omitempty" config:"web.title" de:"Überschrift" en:"Heading"`
	Groups []string `json:"groups,omitempty" config:"station.groups" de:"Eigene Gruppen" en:"Our own groups"`

	Source       Source       `json:"source,omitzero" config:"audio.device audio.tune audio.command audio.input source" de:"Empfang" en:"Reception"`
	MoreSources  []MoreSource `json:"more_sources,omitempty" config:"audio.device audio.tune audio.command audio.input source" de:"Weitere Empfänger" en:"Further receivers"`
	Cards        []Card       `json:"cards,omitempty" max:"16" de:"Aufnahmepegel" en:"Capture level"`
	Modes        []string     `json:"modes,omitempty" config:"decode.modes" de:"Betriebsarten" en:"Modes"`
	OnlyListed   bool         `json:"only_listed,omitempty" config:"decode.pocsag.only_listed" de:"Nur benannte RICs" en:"Only listed RICs"`
	Announcement bool         `json:"announcement,omitempty" config:"announcement.enabled" de:"Durchsage" en:"Announcement"`

	TextRICs      RICs `json:"text_rics,omitempty" config:"decode.pocsag.text_rics" de:"Text-RICs" en:"Text RICs"`
	DelimiterRICs RICs `json:"delimiter_rics,omitempty" config:"decode.pocsag.delimiter_rics" de:"Trenn-RICs" en:"Delimiter RICs"`

	AlarmTexts  []AlarmText  `json:"alarm_texts,omitempty" config:"alarm_text" max:"20" de:"Aufbau der Alarmtexte" en:"Layouts of alarm texts"`
	TestWindows []TestWindow `json:"test_windows,omitempty" config:"decode.test_window" max:"20" de:"Probealarm" en:"Test windows"`

	Keep      string `json:"keep,omitempty" config:"log.keep" de:"Aufbewahrung der Meldungen" en:"Retention of events"`
	KeepTexts string `json:"keep_texts,omitempty" config:"log.keep_texts" de:"Aufbewahrung der Texte" en:"Retention of texts"`

	BackupToStick       BackupToStick    `json:"backup_to_stick,omitempty" config:"backup.dir" de:"Nächtliche Sicherung" en:"Nightly backup"`
	BackupAnnouncements bool             `json:"backup_announcements,omitempty" config:"backup.announcements" de:"Durchsagen in der Sicherung" en:"Announcements in the backup"`
	BackupPassphrase    BackupPassphrase `json:"backup_passphrase,omitzero" config:"backup.passphrase_file" de:"Passphrase der Sicherung" en:"Passphrase of the backup"`

	// The file's login locks the address too, or the browser could send that login anywhere.
	Broker Broker `json:"broker,omitzero" config:"mqtt.url mqtt.user mqtt.password mqtt.password_file mqtt.cert_file mqtt.key_file mqtt.home_assistant" de:"MQTT-Broker" en:"MQTT broker"`
	Push   []Push `json:"push,omitempty" max:"5" de:"Push-Dienst" en:"Push service"`

	Guided bool `json:"guided,omitempty" de:"Einrichtung" en:"Set-up"` // the first-run guide has been finished

	Rules Rules `json:"rules,omitempty" de:"Regeln" en:"Rules"`
	Names Names `json:"names,omitempty" de:"Namen" en:"Names"`
	Order Order `json:"order,omitempty" de:"Reihenfolge" en:"Order"`
}

// Item tells the items of a list apart, so that changes to two of them both hold.
type Item struct {
	Key string `json:"key,omitempty"`
}

func (i *Item) item() *Item { return i }
