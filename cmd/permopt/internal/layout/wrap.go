package layout

import "strings"

// Wrap breaks a line that is wider than the page between its words, so that the terminal does not
// break it within one. What follows hangs under the line's last column.
func Wrap(line string) []string {
	if TextWidth(line) <= PageWidth {
		return []string{line}
	}
	indent := hangingIndent(line)
	return fill(breakable(line, PageWidth-indent), Spaces(indent), PageWidth)
}

// hangingIndent is where the last column of a line begins, of those in the left half of the page.
func hangingIndent(line string) (indent int) {
	for at := len(Gutter); at < min(len(line), PageWidth); at++ {
		if line[at] != ' ' && strings.HasSuffix(line[:at], Gutter) && TextWidth(line[:at]) <= PageWidth/2 {
			indent = TextWidth(line[:at])
		}
	}
	return indent
}

// fill puts as many words on each line as fit. Each word brings the space after it.
func fill(words []string, indent string, width int) (lines []string) {
	current := ""
	for _, word := range words {
		if TextWidth(strings.TrimRight(current+word, " ")) > width && strings.TrimSpace(current) != "" {
			lines = append(lines, strings.TrimRight(current, " "))
			current = indent
		}
		if current != indent || len(lines) == 0 || word != " " {
			current += word
		}
	}
	return append(lines, strings.TrimRight(current, " "))
}

// breakable cuts a line after each space. A word that no line could hold, such as a long point, is
// also cut after its commas.
func breakable(line string, width int) (words []string) {
	for word := range strings.SplitAfterSeq(line, " ") {
		if TextWidth(word) > width {
			words = append(words, strings.SplitAfter(word, ",")...)
		} else {
			words = append(words, word)
		}
	}
	return words
}

// Reflow fits prose to the page. Lines that begin with a space are laid out by hand, and stay apart.
func Reflow(text string) string {
	var lines []string
	joins := false
	for line := range strings.SplitSeq(strings.TrimRight(text, " \n"), "\n") {
		prose := line != "" && line[0] != ' '
		if prose && joins {
			lines[len(lines)-1] += " " + line
		} else {
			lines = append(lines, line)
		}
		joins = prose
	}
	var page Page
	page.Paragraph(lines...)
	return strings.TrimSuffix(page.String(), "\n")
}

// WrapCommands fits lines of a shell script to the page, so that they can still be pasted.
func WrapCommands(script string) string {
	const continued = " \\"
	lines := strings.Split(script, "\n")
	for i, line := range lines {
		if TextWidth(line) > PageWidth {
			flags := strings.Split(strings.ReplaceAll(line, " --", " \n--"), "\n") // each with its value
			lines[i] = strings.Join(fill(flags, Spaces(6), PageWidth-len(continued)), continued+"\n")
		}
	}
	return strings.Join(lines, "\n")
}
