package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/permopt/permopt/cmd/permopt/internal/layout"

	permoptv1 "github.com/permopt/permopt/api/permopt/v1"
	"github.com/permopt/permopt/client"
	"github.com/permopt/permopt/client/format"
)

// ProblemFileHelp describes the argument FILE.
const ProblemFileHelp = `FILE is a problem in JSON or YAML, an instance of QAPLIB, TSPLIB or PrefLib,
or a 0/1 model in MPS, LP or OPB, gzipped or not. "-" is standard input.`

// ProblemFlags say how to read a problem file.
type ProblemFlags struct {
	format   Choice
	encoding string
	tables   tableFlags

	name string // of the file that was read
	file *format.File
}

// AddFlags adds the flags that say how to read the file.
func (f *ProblemFlags) AddFlags(flags *pflag.FlagSet) {
	f.format = Choice{Word: "auto", Words: []string{"auto", "json", "yaml", "mps", "lp", "opb", "qaplib", "tsplib", "preflib"}}
	flags.Var(&f.format, "format", "the format of FILE: "+f.format.List())
	f.tables.addFlags(flags)
	AddEncodingFlag(flags, &f.encoding)
}

// AddEncodingFlag adds --encoding.
func AddEncodingFlag(flags *pflag.FlagSet, encoding *string) {
	flags.StringVar(encoding, "encoding", "", "the code page of a FILE that is not Unicode, by `name`, such as windows-1251")
}

// ReadProblem reads the file at path, or standard input for "-", and the tables that go with it.
func (f *ProblemFlags) ReadProblem(cmd *cobra.Command, path string) (*permoptv1.Problem, error) {
	options := format.Options{Format: format.ByName(path), Encoding: f.encoding, Warn: Warner(cmd, path)}
	if f.format.Word != "auto" {
		options.Format = format.Format(f.format.Word)
	} else if slices.Contains([]string{".csv", ".xlsx"}, strings.ToLower(filepath.Ext(path))) {
		return nil, Usagef("%s is a table, not a problem: give it to a problem with --items, or to the commands balance and groups", path)
	}
	file, err := ReadInput(cmd, path, func(r io.Reader) (*format.File, error) { return format.Read(r, options) })
	if err != nil {
		return nil, err
	}
	f.name, f.file = inputName(path), file
	return file.Problem, f.tables.fill(cmd, file, path, f.encoding)
}

// Locate puts a refusal by the service in the user's terms: a flag, or a place in the file.
// Any other error passes unchanged.
func (f *ProblemFlags) Locate(err error) error {
	var refusal *client.FieldError
	if !errors.As(err, &refusal) || f.file == nil {
		return err
	}
	if part, field, _ := strings.Cut(refusal.Field, "."); field != "" && isRequestField(part) {
		return inputError{fmt.Errorf("--%s: %s", flagName(field), refusal.Reason)}
	}
	if refusal.Field == "domain" && f.file.Problem.GetDomain() == nil {
		return inputError{fmt.Errorf("%s: %s; or take the items from a table, with --items", f.name, refusal.Error())}
	}
	if table := f.tables.origin(refusal.Field); table != "" {
		return inputError{fmt.Errorf("%s: %s", inputName(table), refusal.Error())}
	}
	return inputError{fmt.Errorf("%s: %w", f.name, f.file.Refusal(refusal.Field, refusal.Reason))}
}

// isRequestField reports whether a field belongs to the request around a problem: a task, or the options.
func isRequestField(name string) bool {
	return name != "problem" && new(permoptv1.SolveRequest).ProtoReflect().Descriptor().Fields().ByJSONName(name) != nil
}

// flagName turns relativeGap or relative_gap into relative-gap.
func flagName(field string) string {
	var name strings.Builder
	for _, c := range strings.ReplaceAll(field, "_", "-") {
		if unicode.IsUpper(c) {
			name.WriteByte('-')
		}
		name.WriteRune(unicode.ToLower(c))
	}
	return name.String()
}

func inputName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// describeFault names the file, and the flag that would settle the matter.
func describeFault(path string, err error) string {
	if pathError := new(fs.PathError); errors.As(err, &pathError) {
		err = pathError.Err
	}
	text := inputName(path) + ": " + err.Error()
	if fault := new(format.Error); errors.As(err, &fault) && fault.Option != "" {
		text += " (see --" + fault.Option + ")"
	}
	return text
}

// Warner returns a function that prints a reader's doubts about a file.
func Warner(cmd *cobra.Command, path string) func(*format.Error) {
	return func(doubt *format.Error) {
		fmt.Fprintln(cmd.ErrOrStderr(), "permopt: warning:", layout.Plain(describeFault(path, doubt)))
	}
}

// ReadInput reads the file at path, or standard input for "-". It gives up at Ctrl-C, which a
// read from a terminal or a pipe would not notice.
func ReadInput[T any](cmd *cobra.Command, path string, read func(io.Reader) (T, error)) (T, error) {
	var content, none T
	input := cmd.InOrStdin()
	if path != "-" {
		file, err := os.Open(path)
		if err != nil {
			return none, inputError{errors.New(describeFault(path, err))}
		}
		defer file.Close()
		input = file
	}
	done := make(chan error, 1)
	go func() {
		var err error
		content, err = read(input)
		done <- err
	}()
	select {
	case <-cmd.Context().Done():
		return none, fmt.Errorf("interrupted while reading %s", inputName(path))
	case err := <-done:
		if err != nil {
			return none, inputError{errors.New(describeFault(path, err))}
		}
		return content, nil
	}
}

// OneFile accepts exactly one argument.
func OneFile(_ *cobra.Command, args []string) error {
	switch len(args) {
	case 0:
		return errors.New(`name a file, or "-" for standard input`)
	case 1:
		return nil
	}
	return fmt.Errorf("one file at a time: %q follows %q", args[1], args[0])
}
