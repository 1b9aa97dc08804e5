package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"golang.org/x/term"

	"fmsd/internal/problem"
	"fmsd/internal/settings"
)

// A dialogue talks with whoever sits at the terminal, in German under a German locale.
type dialogue struct {
	ctx      context.Context
	language string
	asks     bool // false in a script, which gets what its flags say and else no change
	input    *bufio.Reader
}

func newDialogue(ctx context.Context) dialogue {
	d := dialogue{ctx: ctx, language: "en", asks: term.IsTerminal(int(os.Stdin.Fd())), input: bufio.NewReader(os.Stdin)}
	locale := cmp.Or(os.Getenv("LC_ALL"), os.Getenv("LC_MESSAGES"), os.Getenv("LANG"))
	if locale == "de" || strings.HasPrefix(locale, "de_") {
		d.language = "de"
	}
	return d
}

func (d dialogue) words(german, english string) string {
	return problem.Problem{German: german, English: english}.In(d.language)
}

func (d dialogue) say(german, english string, values ...any) {
	fmt.Println(d.translate(problem.Newf(german, english, values...)))
}

// translate gives a problem.Problem the dialogue's language.
func (d dialogue) translate(err error) error {
	if problem, ok := errors.AsType[problem.Problem](err); ok {
		return errors.New(problem.In(d.language))
	}
	return err
}

// read waits for a line, or for Ctrl-C.
func (d dialogue) read(prompt string, hidden bool) (string, error) {
	terminal := int(os.Stdin.Fd())
	if state, err := term.GetState(terminal); err == nil {
		defer term.Restore(terminal, state) //nolint:errcheck // brings the echo back after Ctrl-C; there is no other cure
	}
	fmt.Print(prompt)
	lines := make(chan string)
	go func() {
		defer close(lines)
		if !hidden {
			if line, err := d.input.ReadString('\n'); err == nil {
				lines <- strings.TrimSpace(line)
			}
		} else if line, err := term.ReadPassword(terminal); err == nil {
			fmt.Println()
			lines <- string(line)
		}
	}()
	select {
	case line, ok := <-lines:
		if ok {
			return line, nil
		}
	case <-d.ctx.Done():
	}
	fmt.Println()
	return "", problem.Newf("Abgebrochen. Nichts wurde geändert.", "stopped; nothing was changed")
}

func (d dialogue) confirm(german, english string, usual bool) (bool, error) {
	choices := map[bool]string{true: d.words("[J/n]", "[Y/n]"), false: d.words("[j/N]", "[y/N]")}
	for {
		answer, err := d.read(d.words(german, english)+" "+choices[usual]+" ", false)
		switch strings.ToLower(answer) {
		case "":
			return usual, err
		case "j", "ja", "y", "yes":
			return true, nil
		case "n", "nein", "no":
			return false, nil
		}
	}
}

// newPassword returns "" where there is one already, and it is to stay.
func (d dialogue) newPassword(exists bool) (string, error) {
	d.say("Das Passwort schützt die Einstellungen im Browser. Beim Tippen bleibt es unsichtbar.", "The password protects the settings in the browser. It stays hidden while you type.")
	prompt := d.words("Passwort: ", "Password: ")
	if exists {
		prompt = d.words("Neues Passwort (leer: das alte bleibt): ", "New password (empty keeps the old one): ")
	}
	for {
		password, err := d.read(prompt, true)
		if err != nil || password == "" && exists {
			return "", err
		}
		if err := settings.CheckPassword(password); err != nil {
			fmt.Println(d.translate(err))
			continue
		}
		again, err := d.read(d.words("Noch einmal: ", "Once more: "), true)
		if err != nil || again == password {
			return password, err
		}
		d.say("Die beiden sind verschieden.", "The two differ.")
	}
}
