package format

import "fmt"

// An Error is a fault in a file, or a doubt about it.
type Error struct {
	Line, Column int // from 1; 0 if there is no one place. A column counts characters, or in a workbook cells
	Reason       string
	Option       string // the option that would settle it, if any, in lower case: "encoding"
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return e.Reason
	}
	return fmt.Sprintf("line %d, column %d: %s", e.Line, e.Column, e.Reason)
}

func (e *Error) settledBy(option string) *Error {
	e.Option = option
	return e
}

func errorf(line, column int, format string, args ...any) *Error {
	return &Error{Line: line, Column: column, Reason: fmt.Sprintf(format, args...)}
}
