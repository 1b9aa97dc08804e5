package catalog

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"fmsd/internal/naming/digits"
	"fmsd/internal/naming/text"
	"fmsd/internal/tomltext"
)

const maxFileMB = 1

// Load reads a user's catalog.
func Load(path string) (*Catalog, error) {
	raw, err := text.ReadFile(path, "catalog", maxFileMB)
	if err != nil {
		return nil, err
	}
	content, ok := text.Decode(raw)
	if !ok {
		return nil, fmt.Errorf("%s: this is not plain text: save the catalog as UTF-8", path)
	}
	content = strings.ReplaceAll(content, "\u00a0", " ") // as copied from a web page
	// A catalog holds no password, so its texts lose their no-break spaces too.
	return Parse(path, tomltext.Mend(strings.ReplaceAll(content, "\u00a0", " "), tomltext.KeysOf[Catalog]()))
}

// Parse reads and checks a catalog in clean TOML.
func Parse(path string, content []byte) (*Catalog, error) {
	c := new(Catalog)
	if err := toml.NewDecoder(bytes.NewReader(content)).DisallowUnknownFields().Decode(c); err != nil {
		return nil, explain(path, content, err)
	}
	for _, step := range []func() error{c.checkHead, c.indexWords, c.indexStandorte, c.indexEntries, c.compileCallSigns, c.checkOPTA} {
		if err := step(); err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
	}
	return c, nil
}

func explain(path string, content []byte, err error) error {
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		line, _ := unknown.Errors[0].Position()
		key := unknown.Errors[0].Key()
		return fmt.Errorf("%s:%d: a catalog has no key %q here: see docs/catalogs.md", path, line, key[len(key)-1])
	}
	cause := strings.TrimPrefix(err.Error(), "toml: ")
	bad, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return fmt.Errorf("%s: %s: see docs/catalogs.md", path, cause)
	}
	line, _ := bad.Position()
	if strings.HasPrefix(cause, "cannot decode") {
		cause = "the value is of the wrong kind: texts and codes stand in \"quotes\", lists in [brackets]"
	} else if cure := tomltext.Cure(content, line); cure != "" {
		cause += ": " + cure
	}
	return fmt.Errorf("%s:%d: %s: see docs/catalogs.md", path, line, cause)
}

func (c *Catalog) checkHead() error {
	for _, key := range [][2]string{{"name", c.Name}, {"land", c.Land}, {"source", c.Source}, {"edition", c.Edition}} {
		if strings.TrimSpace(key[1]) == "" {
			return fmt.Errorf("the key %s is missing: a catalog starts with name, land, source and edition", key[0])
		}
	}
	c.Separator = cmp.Or(c.Separator, "/")
	if len(c.Separator) != 1 || !strings.Contains("/-. ", c.Separator) {
		return fmt.Errorf("separator: %q cannot be used: take \"/\", \"-\", \".\" or \" \"", c.Separator)
	}
	for i, given := range c.Prefixes {
		var err error
		if c.Prefixes[i], err = digits.ParsePrefix(string(given)); err != nil {
			return fmt.Errorf("prefixes: %w", err)
		}
	}
	if len(c.Prefixes) > 0 || c.Layout != "" {
		if err := c.Layout.Check(); err != nil {
			return fmt.Errorf("layout: %w", err)
		}
	}
	return checkOrganisations("standort_optional", &c.StandortOptional)
}

func checkOrganisations(where string, organisations *string) error {
	upper := strings.ToUpper(*organisations)
	if upper != "" && !digits.IsHex(upper) {
		return fmt.Errorf("%s: %q names no organisations: give the first digits of their identifiers, such as \"6\" or \"89AB\"", where, *organisations)
	}
	*organisations = upper
	return nil
}

func (c *Catalog) indexWords() error {
	if len(c.Kennwoerter) == 0 {
		return errors.New(`kennwoerter: there is none: add one, such as { name = "Florian", organisations = "6" }`)
	}
	c.kennwoerter = map[string]*Kennwort{}
	for i := range c.Kennwoerter {
		k := &c.Kennwoerter[i]
		for _, name := range append([]string{k.Name}, k.Also...) {
			if key := text.Fold(name); key == "" || c.kennwoerter[key] != nil {
				return fmt.Errorf("kennwoerter: the name %q is empty or taken: give each its own", name)
			}
			c.kennwoerter[text.Fold(name)] = k
		}
		if k.SameAs != "" && c.kennwoerter[text.Fold(k.SameAs)] == nil {
			return fmt.Errorf("kennwoerter: %s is the same as %q, which is not above it: add that first", k.Name, k.SameAs)
		}
		if err := checkOrganisations("kennwoerter: "+k.Name, &k.Organisations); err != nil {
			return err
		}
	}
	c.places, c.levels = map[string][]string{}, map[string][]string{}
	if c.Place != "" {
		c.addPlace(c.Place, c.Place)
	}
	for _, p := range c.Places {
		level, key := cmp.Or(p.Level, levelGemeinde), text.Fold(p.Name)
		if key == "" || !slices.Contains([]string{levelLand, levelKreis, levelGemeinde}, level) {
			return fmt.Errorf("places: %q needs a name, and as its level Land, Kreis, Gemeinde or none", p.Name)
		}
		c.levels[key] = append(c.levels[key], level)
		for _, word := range append([]string{p.Name}, p.Also...) {
			c.addPlace(word, p.Name)
		}
	}
	for _, name := range c.Gemeinden {
		c.addPlace(name, name)
	}
	return nil
}

func (c *Catalog) addPlace(word, name string) {
	if key := text.Fold(word); key != "" && !slices.Contains(c.places[key], name) {
		c.places[key] = append(c.places[key], name)
	}
}

func (c *Catalog) indexStandorte() error {
	c.standorte, c.stations = map[string][]*Standort{}, map[string][]*Standort{}
	for i := range c.Standorte {
		s := &c.Standorte[i]
		where := fmt.Sprintf("standorte: entry %d (%s)", i+1, s.Name)
		switch {
		case s.Code.Empty() || s.Name == "":
			return fmt.Errorf("%s: give it a code and a name", where)
		case s.Kreis != "" && c.KreisName(s.Kreis) == "":
			return fmt.Errorf("%s: there is no Kreis %q: add it to kreise", where, s.Kreis)
		case s.Kennwort != "" && c.kennwoerter[text.Fold(s.Kennwort)] == nil:
			return fmt.Errorf("%s: there is no Kennwort %q: add it to kennwoerter", where, s.Kennwort)
		}
		if err := checkOrganisations(where, &s.Organisations); err != nil {
			return err
		}
		c.addPlace(s.Place, s.Place)
		key := text.Fold(s.Place)
		c.standorte[key] = append(c.standorte[key], s)
		if name := text.Fold(s.Name); s.Place != "" {
			c.stations[name] = append(c.stations[name], s)
		}
	}
	return nil
}

func (c *Catalog) indexEntries() error {
	for i := range c.Types {
		e := &c.Types[i]
		e.Long = cmp.Or(e.Long, e.Short)
		if e.Long == "" {
			return fmt.Errorf("types: code %q has no name: give it short, long or both", e.Code)
		}
		if err := c.addEntry("types", e); err != nil {
			return err
		}
	}
	for i := range c.Functions {
		e := &c.Functions[i]
		if e.Function == "" {
			return fmt.Errorf("functions: code %q has no function: give it one", e.Code)
		}
		if err := c.addEntry("functions", e); err != nil {
			return err
		}
	}
	return nil
}

func (c *Catalog) addEntry(table string, e *Entry) error {
	if !digits.IsDecimal(e.Code) || len(e.Code) > 2 {
		return fmt.Errorf("%s: %q is no code: use \"00\" to \"99\"", table, e.Code)
	}
	if err := checkOrganisations(table+": code "+e.Code, &e.Organisations); err != nil {
		return err
	}
	code := value(e.Code)
	for _, other := range c.entries[code] {
		if overlap(e.Organisations, other.Organisations) && sharesNumbers(e.Numbers, other.Numbers) {
			return fmt.Errorf("%s: code %q is there twice: remove one, or tell them apart by numbers or organisations", table, e.Code)
		}
	}
	c.entries[code] = append(c.entries[code], e)
	return nil
}

func sharesNumbers(a, b Numbers) bool {
	for _, span := range a.spans {
		if slices.ContainsFunc(b.spans, func(other [2]int) bool { return span[0] <= other[1] && other[0] <= span[1] }) {
			return true
		}
	}
	return a.Empty() && b.Empty()
}

func (c *Catalog) compileCallSigns() error {
	for i := range c.CallSigns {
		s := &c.CallSigns[i]
		where := fmt.Sprintf("callsigns: %q", s.Pattern)
		if s.Pattern == "" || s.Free != (s.Function == "" && s.Long == "") {
			return fmt.Errorf("%s: give it a pattern, and either a function, a vehicle type (long) or free = true", where)
		}
		var errPattern, errOld error
		s.pattern, errPattern = c.compile(s.Pattern)
		s.old, errOld = c.compile(s.Old)
		if err := cmp.Or(errPattern, errOld); err != nil {
			return fmt.Errorf("%s: %w", where, err)
		}
		if s.Old != "" && strings.Contains(s.Pattern+s.Old, "<") {
			return fmt.Errorf("%s: a renamed call sign cannot have <...>: write each out", where)
		}
		if err := checkOrganisations(where, &s.Organisations); err != nil {
			return err
		}
	}
	return nil
}

func (c *Catalog) checkOPTA() error {
	if c.OPTA == nil {
		return nil
	}
	if len(c.OPTA.Land) != 2 || len(c.OPTA.Organisations) == 0 || len(c.OPTA.Kreise) == 0 {
		return errors.New("opta: give it land (two letters), organisations and kreise")
	}
	var codes []string
	for _, o := range c.OPTA.Organisations {
		codes = append(codes, o.Code)
	}
	for _, k := range c.OPTA.Kreise {
		codes = append(codes, k.Code)
	}
	for _, code := range codes {
		if len([]rune(code)) > 3 || code != strings.ToUpper(code) {
			return fmt.Errorf("opta: %q is no code: use up to three characters in upper case", code)
		}
	}
	return nil
}

// KreisName returns the name of a Kreis, or "".
func (c *Catalog) KreisName(code string) string {
	for _, k := range c.Kreise {
		if value(k.Code) == value(code) && code != "" {
			return k.Name
		}
	}
	return ""
}
