package main

import (
	"io"
	"os"

	"golang.org/x/term"
)

// pageWidth is the width of printed answers, the same on any terminal and in a pipe.
const pageWidth = 80

// terminalWidth returns the columns of the terminal behind w, or 0 if w is a pipe, a file or a
// terminal that takes no commands.
func terminalWidth(w io.Writer) int {
	file, ok := w.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" || !term.IsTerminal(int(file.Fd())) {
		return 0
	}
	if columns, _, err := term.GetSize(int(file.Fd())); err == nil && columns > 0 {
		return columns
	}
	return 80
}

// A colour is the code of a terminal's style.
type colour string

const (
	green  colour = "1;32"
	yellow colour = "1;33"
	red    colour = "1;31"
)

// A palette says whether to use colour.
type palette bool

func paletteFor(w io.Writer) palette { return terminalWidth(w) > 0 && os.Getenv("NO_COLOR") == "" }

func (p palette) paint(c colour, text string) string {
	if !p {
		return text
	}
	return "\x1b[" + string(c) + "m" + text + "\x1b[0m"
}
