package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/permopt/permopt/cmd/permopt/internal/layout"

	"github.com/permopt/permopt/client/format"
)

// A DecimalMark is the flag --decimal.
type DecimalMark struct{ Choice }

// AddFlag adds --decimal.
func (d *DecimalMark) AddFlag(flags *pflag.FlagSet) {
	d.Choice = Choice{Word: "auto", Words: []string{"auto", "point", "comma"}}
	flags.Var(&d.Choice, "decimal", "the decimal mark in a table: "+d.List())
}

// Rune returns the mark, or 0 if the table is to show it.
func (d *DecimalMark) Rune() rune { return map[string]rune{"point": '.', "comma": ','}[d.Word] }

// tableFlags fill a problem from the user's tables.
type tableFlags struct {
	items, nameColumn string
	data              []string // NAME=FILE
	decimal           DecimalMark

	origins map[string]string // the table that each field of the problem came from
}

func (f *tableFlags) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&f.items, "items", "", "take the items, and a list for each column, from a CSV or .xlsx `file`; book.xlsx#Jobs picks a sheet")
	flags.StringVar(&f.nameColumn, "name-column", "", "the `column` of --items that names them, by heading or by number from 1")
	flags.StringArrayVar(&f.data, "data", nil, "take a list or a matrix from a table, as `NAME=FILE`, matched by the items' names; may be repeated")
	f.decimal.AddFlag(flags)
}

// fill reads the tables into a problem that came from problemPath.
func (f *tableFlags) fill(cmd *cobra.Command, file *format.File, problemPath, encoding string) error {
	lists, err := f.check(problemPath)
	if err != nil {
		return err
	}
	f.origins = map[string]string{}
	for _, list := range lists {
		delete(file.Problem.GetData().GetFields(), list.name) // so that --items does not warn of it
	}
	options := format.ItemOptions{Decimal: f.decimal.Rune(), Encoding: encoding, Label: f.nameColumn}
	if f.items != "" {
		read, err := readTable(cmd, f.items, options, file.ReadItems)
		if err != nil {
			return err
		}
		f.noteItems(cmd, read)
	}
	for _, list := range lists {
		_, err := readTable(cmd, list.path, options, func(r io.Reader, options format.ItemOptions) (any, error) {
			return nil, file.ReadData(list.name, r, options)
		})
		if err != nil {
			return err
		}
		f.origins["data."+list.name] = list.path
	}
	return nil
}

type namedTable struct{ name, path string }

// check returns what --data asks for.
func (f *tableFlags) check(problemPath string) (lists []namedTable, err error) {
	if f.nameColumn != "" && f.items == "" {
		return nil, Usagef("--name-column goes with --items")
	}
	uses := map[string]int{problemPath: 1}
	uses[f.items]++
	named := map[string]bool{}
	for _, text := range f.data {
		name, path, _ := strings.Cut(text, "=")
		switch {
		case name == "" || path == "":
			return nil, Usagef("--data takes a name and a file, as in --data setup=setup.csv, not %.60q", text)
		case named[name]:
			return nil, Usagef("--data gives %.40q twice", name)
		}
		named[name] = true
		uses[path]++
		lists = append(lists, namedTable{name, path})
	}
	if uses["-"] > 1 {
		return nil, Usagef("only one file can be standard input")
	}
	return lists, nil
}

// noteItems says what was taken from where, so that a wrong column does not go unseen.
func (f *tableFlags) noteItems(cmd *cobra.Command, read *format.ItemTable) {
	note := fmt.Sprintf("read %s from %s", layout.Counted(strconv.Itoa(read.Items), "item"), inputName(f.items))
	if read.Column > 0 {
		note += fmt.Sprintf(", named by column %d %.40q", read.Column, read.Heading)
	}
	if len(read.Lists) > 0 {
		note += "; lists: " + strings.Join(read.Lists, ", ")
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "permopt:", layout.Plain(note))
	f.origins["domain.permutations.items"] = f.items
	for _, name := range read.Lists {
		f.origins["data."+name] = f.items
	}
}

// origin returns the table that a field such as "data.time[3]" came from, or "".
func (f *tableFlags) origin(field string) string {
	field, _, _ = strings.Cut(field, "[")
	return f.origins[field]
}

// readTable reads the table at a path such as jobs.csv or week.xlsx#Jobs.
func readTable[T any](cmd *cobra.Command, path string, options format.ItemOptions, read func(io.Reader, format.ItemOptions) (T, error)) (T, error) {
	path, options.Sheet = splitSheet(path)
	warn := Warner(cmd, path)
	options.Warn = func(doubt *format.Error) { warn(inTableFlags(doubt)) }
	return ReadInput(cmd, path, func(r io.Reader) (T, error) {
		content, err := read(r, options)
		if fault, ok := errors.AsType[*format.Error](err); ok {
			err = inTableFlags(fault)
		}
		return content, err
	})
}

// splitSheet takes the sheet off week.xlsx#Jobs, unless a file has that whole name.
func splitSheet(path string) (file, sheet string) {
	for at := len(path); at > 0; at = strings.LastIndexByte(path[:at], '#') {
		if _, err := os.Stat(path[:at]); err == nil || path[:at] == "-" {
			return path[:at], strings.TrimPrefix(path[at:], "#")
		}
	}
	return path, ""
}

// inTableFlags points to what settles a doubt here: the options of balance and groups have other names.
func inTableFlags(fault *format.Error) *format.Error {
	switch fault.Option {
	case "label":
		fault.Option = "name-column"
	case "sheet":
		fault.Option = ""
		fault.Reason += " (FILE#SHEET picks a sheet)"
	}
	return fault
}

// InputPaths returns the files that a command reads, so that it does not write over them.
func InputPaths(cmd *cobra.Command) []string {
	paths := append([]string{}, cmd.Flags().Args()...)
	items, _ := cmd.Flags().GetString("items") // empty if the command has no such flag
	items, _ = splitSheet(items)
	lists, _ := cmd.Flags().GetStringArray("data")
	for _, list := range lists {
		_, path, _ := strings.Cut(list, "=")
		path, _ = splitSheet(path)
		paths = append(paths, path)
	}
	return append(paths, items)
}
