package layout

import (
	"io"
	"os"
	"runtime"

	"golang.org/x/term"
)

// PageWidth is the width of printed answers, the same on any terminal and in a pipe.
const PageWidth = 80

// TerminalWidth returns the columns of the terminal behind w, or 0 if w is a pipe, a file or a
// terminal that takes no commands.
func TerminalWidth(w io.Writer) int {
	file, ok := w.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" || !term.IsTerminal(int(file.Fd())) {
		return 0
	}
	if columns, _, err := term.GetSize(int(file.Fd())); err == nil && columns > 0 {
		return columns
	}
	return 80
}

// IsPipe reports whether w leads to another program.
func IsPipe(w io.Writer) bool {
	file, _ := w.(*os.File)
	info, err := file.Stat() // an error for a nil file
	return err == nil && info.Mode()&(os.ModeNamedPipe|os.ModeSocket) != 0
}

// A colour is the code of a terminal's style.
type colour string

// The colours of a headline.
const (
	Green  colour = "1;32"
	Yellow colour = "1;33"
	Red    colour = "1;31"
)

// A Palette says whether to use colour.
type Palette bool

// PaletteFor returns the colours that w can show.
func PaletteFor(w io.Writer) Palette { return Palette(TerminalWidth(w) > 0 && WantsColour()) }

// WantsColour reports whether the environment allows colours.
func WantsColour() bool {
	oldConsole := runtime.GOOS == "windows" && os.Getenv("WT_SESSION")+os.Getenv("TERM") == "" // prints the codes
	return os.Getenv("NO_COLOR") == "" && !oldConsole
}

// Paint returns the text in a colour, if the palette has any.
func (p Palette) Paint(c colour, text string) string {
	if !p {
		return text
	}
	return "\x1b[" + string(c) + "m" + text + "\x1b[0m"
}
