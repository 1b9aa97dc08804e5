package district

import (
	"fmt"
	"slices"
	"strings"
)

// A Leitstelle is one way to alarm and to write.
type Leitstelle struct {
	Name    string
	Layout  string // what its users would set in [[alarm_text]]; empty if it sends no texts
	TestSub string // the sub-address that it keeps for tests, if any
	Pagers  bool   // RICs take the place of loops
	HeldOut bool   // kept for published figures: do not tune on it

	speech   bool
	sirens   bool
	kurztext kurztextTime
	paging   paging
	form     string // the text, with the holes of write
	keyword  string // the Stichwort, likewise
}

// kurztextTime is when the vehicles get the address.
type kurztextTime int

const (
	never kurztextTime = iota
	withAlarm
	onStatus3
)

// paging is how a pager's text reaches it.
type paging int

const (
	textAtOnce paging = iota
	express           // all RICs without text, then one text for all
	textLater         // each RIC without text, and again with it some seconds later
)

// Leitstellen are those to tune on, followed by those that are held out.
var Leitstellen = []Leitstelle{
	{Name: "speech", speech: true, sirens: true},
	{
		Name: "kurztext", speech: true, sirens: true, kurztext: withAlarm, keyword: "{code} {title}",
		form: "{keyword}\n{street house}{, village if away}", Layout: "{keyword}\n{street}",
	},
	{
		Name: "kurztext-on-3", speech: true, sirens: true, kurztext: onStatus3, keyword: "{title}",
		form: "{keyword}\n{village}\n{street house}\n{remark}", Layout: "{keyword}\n{town}\n{street}\n{remark}",
	},
	{
		Name: "k01-stars", Pagers: true, TestSub: "d", keyword: "{code} {title}",
		form:   "#K01;{position}; *{number}*{keyword}*{object}*{town}*{village}*{street}*{house}*{remark}*{crossing}",
		Layout: "#K01;{position}; *{number}*{keyword}*{object}*{town}*{district}*{street}*{house}*{remark}*{}",
	},
	{
		Name: "k01-columns", Pagers: true, paging: express, keyword: "{letter}:{service}",
		form:   "#K01;{position};{village} {street house}    {keyword}    {short number} {time}",
		Layout: "#K01;{position};{town} {street}    {keyword}    {number} {}",
	},
	{
		Name: "units", Pagers: true, kurztext: withAlarm, keyword: "{abbreviation}",
		form: "A {time} {keyword} {street house} *{unit};", Layout: "A {} {keyword} {street} *{};",
	},
	{
		Name: "semicolons", Pagers: true, sirens: true, TestSub: "d", keyword: "{code}.{variant}",
		form:   "{title};{keyword};{town};{village};{street house};{object};{remark};",
		Layout: "{};{keyword};{town};{district};{street};{object};{remark};",
	},
	{
		Name: "commas", Pagers: true, paging: textLater, keyword: "{code}",
		form:   "{street house} , {keyword}, {title}, {caller}, Bemerkung: {remark}",
		Layout: "{street} , {keyword}, {}, {}, Bemerkung: {remark}",
	},
	{
		Name: "blanks", Pagers: true, sirens: true, paging: express, keyword: "{letter}:{title-with-hyphens}",
		form: "{keyword} {village} {street house}", Layout: "{keyword} {town} {street}",
	},
	{
		Name: "stars", Pagers: true, sirens: true, kurztext: onStatus3, keyword: "{code}",
		form: "{keyword}*{title}*{village}*{street}*{house}*{number}", Layout: "{keyword}*{remark}*{town}*{street}*{house}*{number}",
	},
	{
		Name: "prose", Pagers: true, sirens: true, keyword: "{code} {title}",
		form: "{keyword}, {street house}, {village} {time}", Layout: "{keyword}, {street}, {town} {}",
	},
	{
		Name: "slashes", HeldOut: true, Pagers: true, sirens: true, TestSub: "d", keyword: "{letter} {level} - {title}",
		form:   "{time} / {village}, {street house} / {object} / {keyword} / {remark} / Nr. {number}",
		Layout: "{} / {town}, {street} / {object} / {keyword} / {remark} / Nr. {number}",
	},
	{
		Name: "kurztext-place-first", HeldOut: true, speech: true, sirens: true, kurztext: withAlarm, keyword: "{title} ({code})",
		form: "{village}, {street house}\n{keyword}\n{time}", Layout: "{town}, {street}\n{keyword}\n{}",
	},
}

// LeitstelleNamed looks one up.
func LeitstelleNamed(name string) (Leitstelle, bool) {
	i := slices.IndexFunc(Leitstellen, func(l Leitstelle) bool { return l.Name == name })
	if i < 0 {
		return Leitstelle{}, false
	}
	return Leitstellen[i], true
}

// address writes the call's text as it stands now, for one station. alarm may be nil.
func (s *simulation) address(call *Call, to *Station, alarm *Alarm) *Message {
	m := &Message{Call: call, Alarm: alarm, Address: call.Place.Street != "", Place: call.Place}
	holes := s.holes(call, to)
	m.Keyword = write(s.Leitstelle.keyword, holes)
	holes["keyword"] = m.Keyword
	m.Text = strings.TrimSpace(write(s.Leitstelle.form, holes))
	if !m.Address {
		m.Text = call.kind.title
	}
	call.Messages = append(call.Messages, m)
	return m
}

func (s *simulation) holes(call *Call, to *Station) map[string]string {
	k, p := call.kind, call.Place
	away := ""
	if p.Village != to.Name {
		away = ", " + p.Village
	}
	return map[string]string{
		"letter": k.letter, "level": fmt.Sprint(k.level), "code": fmt.Sprint(k.letter, k.level), "title": k.title,
		"title-with-hyphens": strings.ReplaceAll(k.title, " ", "-"),
		"variant":            fmt.Sprintf("%02d", len(k.title)),
		"service":            map[string]string{"B": "Brand", "H": "Hilfeleistung", "R": "Rettung"}[k.letter],
		"abbreviation":       map[string]string{"B": "FEU", "H": "TH", "R": "NOTF"}[k.letter],

		"town": p.Town, "village": p.Village, ", village if away": away, "street": p.Street, "house": p.House,
		"street house": p.StreetAndHouse(), "object": p.Object, "crossing": p.crossing,
		"position": fmt.Sprintf("N%07.0fE%07.0f", p.Lat*1e5, p.Lon*1e5),

		"number": call.Number, "short number": call.Number[1:], "time": s.time().Format("15:04"),
		"remark": call.remark, "caller": call.caller,
		"unit": fmt.Sprintf("%d-%s1", to.index+10, strings.Fields(to.Vehicles[0].Type)[0]),
	}
}

// write fills the holes of a form.
func write(form string, holes map[string]string) string {
	var text strings.Builder
	for form != "" {
		literal, rest, _ := strings.Cut(form, "{")
		var hole string
		hole, form, _ = strings.Cut(rest, "}")
		text.WriteString(literal + holes[hole])
	}
	return text.String()
}

// note makes a text that is no address. call may be nil.
func note(text string, call *Call) *Message {
	m := &Message{Text: text, Call: call}
	if call != nil {
		call.Messages = append(call.Messages, m)
	}
	return m
}
