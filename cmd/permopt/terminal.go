package main

import (
	"io"
	"os"
	"runtime"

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

func isPipe(w io.Writer) bool {
	file, _ := w.(*os.File)
	info, err := file.Stat() // an error for a nil file
	return err == nil && info.Mode()&(os.ModeNamedPipe|os.ModeSocket) != 0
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

func paletteFor(w io.Writer) palette { return palette(terminalWidth(w) > 0 && wantsColour()) }

func wantsColour() bool {
	oldConsole := runtime.GOOS == "windows" && os.Getenv("WT_SESSION")+os.Getenv("TERM") == "" // prints the codes
	return os.Getenv("NO_COLOR") == "" && !oldConsole
}

func (p palette) paint(c colour, text string) string {
	if !p {
		return text
	}
	return "\x1b[" + string(c) + "m" + text + "\x1b[0m"
}
