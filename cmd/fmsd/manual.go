//go:build manual

// Only scripts/package needs this, and the Markdown libraries would cost every command memory.

package main

import (
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"
	"github.com/spf13/pflag"
)

func init() { register(newManualCommand) }

const manualFiles = `

# FILES
**/etc/fmsd/fmsd.toml**
	The settings of the service, with every key explained.

**/var/lib/fmsd**
	The log of the service.

**/usr/share/doc/fmsd**
	The full manual.

# EXIT STATUS
0 for success, 1 for a failure, 2 for wrong usage.`

func newManualCommand() *cobra.Command {
	return &cobra.Command{
		Use:    "manual DIR",
		Short:  "Write the man pages into a directory",
		Hidden: true,
		Args:   cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			root := cmd.Root()
			root.DisableAutoGenTag = true
			escapeMarkdown(root, map[*pflag.Flag]bool{})
			if root.Long == "" {
				root.Long = root.Short + "."
			}
			root.Long += manualFiles
			return doc.GenManTree(root, &doc.GenManHeader{Section: "1", Source: "fmsd " + root.Version, Manual: "fmsd manual"}, args[0])
		},
	}
}

var markdownEscaper = strings.NewReplacer("<", `\<`, ">", `\>`, "*", `\*`, "_", `\_`)

// escapeMarkdown keeps help texts as they are: cobra reads them as Markdown, and would drop an <id> as HTML.
func escapeMarkdown(cmd *cobra.Command, seen map[*pflag.Flag]bool) {
	var long strings.Builder
	for line := range strings.Lines(cmd.Long) {
		if strings.HasPrefix(line, "  ") {
			long.WriteString("  " + line) // deep enough to count as preformatted
		} else {
			long.WriteString(markdownEscaper.Replace(line))
		}
	}
	cmd.Long = long.String()
	cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
		if !seen[f] {
			seen[f] = true
			f.Usage = markdownEscaper.Replace(strings.ReplaceAll(f.Usage, "`", ""))
		}
	})
	for _, sub := range cmd.Commands() {
		escapeMarkdown(sub, seen)
	}
}
