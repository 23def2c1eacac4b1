package format

import (
	"errors"
	"strings"
)

// blamePasting replaces an error with its cause, if that is something that pasting from a web page or
// a chat brings along: the eye passes over both.
func blamePasting(src *source, err error) error {
	var fault *Error
	if !errors.As(err, &fault) {
		return err
	}
	number := 0
	var space *Error
	for line := range src.lines() {
		number++
		if content := line.trimmed(); strings.HasPrefix(content.text, "```") || strings.HasPrefix(content.text, "~~~") {
			return src.errorAt(content.at, "this is a Markdown fence: keep only what stands between the fences")
		}
		at := strings.IndexAny(line.text, "\u00a0\u202f\u2007")
		if at >= 0 && space == nil && max(number-fault.Line, fault.Line-number) <= 1 {
			space = src.errorAt(line.at+at, "this is a no-break space: replace those with plain spaces (%s)", fault.Reason)
		}
	}
	if space != nil {
		return space
	}
	return err
}
