package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/permopt/permopt/cmd/permopt/internal/layout"
)

// FitHelpToPage makes the help of root and of the commands below it break its lines between words.
func FitHelpToPage(root *cobra.Command) {
	show := root.HelpFunc()
	root.SetHelpFunc(func(cmd *cobra.Command, args []string) {
		cmd.Long = layout.Reflow(cmd.Long)
		cmd.Example = layout.WrapCommands(cmd.Example)
		var help strings.Builder
		out := cmd.OutOrStdout()
		cmd.SetOut(&help)
		show(cmd, args)
		cmd.SetOut(out)
		var page layout.Page
		page.Paragraph(strings.Split(strings.TrimSuffix(help.String(), "\n"), "\n")...)
		_, _ = page.WriteTo(out) // cobra's help has no way to report it
	})
}
