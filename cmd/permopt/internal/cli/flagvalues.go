package cli

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/permopt/permopt/cmd/permopt/internal/layout"
)

// A Choice is a flag that takes one of a few words.
type Choice struct {
	Words []string
	Word  string
}

// EnumChoice offers the values of an enum of the API, "auto" for METHOD_AUTO, in their order.
func EnumChoice(enum protoreflect.Enum) Choice {
	var c Choice
	values := enum.Descriptor().Values()
	for i := 1; i < values.Len(); i++ { // 0 is UNSPECIFIED
		_, word, _ := strings.Cut(string(values.Get(i).Name()), "_")
		c.Words = append(c.Words, strings.ToLower(word))
	}
	c.Word = c.Words[0]
	return c
}

// Number is the chosen value of the enum that made c.
func (c *Choice) Number() int32 { return int32(slices.Index(c.Words, c.Word) + 1) }

// List spells the words for a help text.
func (c *Choice) List() string   { return strings.Join(c.Words, ", ") }
func (c *Choice) String() string { return c.Word }

// Type implements [pflag.Value].
func (c *Choice) Type() string { return "name" }

// Set implements [pflag.Value].
func (c *Choice) Set(word string) error {
	word = strings.ToLower(word)
	if !slices.Contains(c.Words, word) {
		return fmt.Errorf("choose one of %s", c.List())
	}
	c.Word = word
	return nil
}

// CompleteChoices lets the shell complete the words of every choice in cmd and below it.
func CompleteChoices(cmd *cobra.Command) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if c, ok := flag.Value.(*Choice); ok {
			// The only error is that the command has registered its own completion.
			_ = cmd.RegisterFlagCompletionFunc(flag.Name, cobra.FixedCompletions(c.Words, cobra.ShellCompDirectiveNoFileComp))
		}
	})
	for _, sub := range cmd.Commands() {
		CompleteChoices(sub)
	}
}

// A NumberList is a flag such as 3,1,2. It also takes "[3, 1, 2]", as copied from JSON.
type NumberList []float64

func (l *NumberList) String() string { return string(layout.AppendNumbers(nil, *l)) }

// Type implements [pflag.Value].
func (l *NumberList) Type() string { return "numbers" }

// Set implements [pflag.Value].
func (l *NumberList) Set(text string) error {
	*l = nil
	for part := range strings.SplitSeq(strings.Trim(text, "[]() \t\r\n"), ",") {
		words := strings.FieldsFunc(part, unicode.IsSpace)
		if len(words) == 0 {
			return fmt.Errorf("number %d is missing", len(*l)+1)
		}
		for _, word := range words {
			x, err := parseFinite(word)
			if err != nil {
				return err
			}
			*l = append(*l, x)
		}
	}
	return nil
}

// An OptionalNumber is a flag for which 0 differs from absent.
type OptionalNumber struct{ Value *float64 }

// Type implements [pflag.Value].
func (o *OptionalNumber) Type() string { return "float" }

func (o *OptionalNumber) String() string {
	if o.Value == nil {
		return ""
	}
	return layout.Number(*o.Value)
}

// Set implements [pflag.Value].
func (o *OptionalNumber) Set(text string) error {
	x, err := parseFinite(text)
	o.Value = &x
	return err
}

func parseFinite(text string) (float64, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, fmt.Errorf("%.40q is not a finite number", text)
	}
	return x, nil
}

// A timeSpan is a flag such as 90s or 2m. A bare number counts seconds.
type timeSpan time.Duration

// DurationVar is pflag's DurationVar for a timeSpan.
func DurationVar(flags *pflag.FlagSet, value *time.Duration, name string, initial time.Duration, usage string) {
	*value = initial
	flags.Var((*timeSpan)(value), name, usage)
}

func (t *timeSpan) Type() string { return "duration" }

func (t *timeSpan) String() string {
	if *t == 0 {
		return "0"
	}
	return time.Duration(*t).String()
}

func (t *timeSpan) Set(text string) error {
	span, err := ParseDuration(text)
	*t = timeSpan(span)
	return err
}

// ParseDuration reads a time such as 90s or 2m. A bare number counts seconds.
func ParseDuration(text string) (time.Duration, error) {
	if span, err := time.ParseDuration(text + "s"); err == nil && strings.Trim(text, "0123456789.") == "" {
		return span, nil
	}
	span, err := time.ParseDuration(text)
	if err != nil {
		return 0, fmt.Errorf("%.40q is not a time such as 10, 10s or 2m", text)
	}
	return span, nil
}

// A ByteSize is a flag such as 512MB or 2GiB.
type ByteSize int64

func (b *ByteSize) String() string { return strconv.FormatInt(int64(*b), 10) }

// Type implements [pflag.Value].
func (b *ByteSize) Type() string { return "size" }

// Set implements [pflag.Value].
func (b *ByteSize) Set(text string) error {
	units := map[string]float64{
		"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12, "ki": 1 << 10, "mi": 1 << 20, "gi": 1 << 30, "ti": 1 << 40,
	}
	digits := strings.TrimRightFunc(text, unicode.IsLetter)
	x, err := parseFinite(strings.TrimSpace(digits))
	unit, known := units[strings.TrimSuffix(strings.ToLower(text[len(digits):]), "b")]
	if err != nil || !known || x < 0 || x*unit >= math.MaxInt64 {
		return fmt.Errorf("%.40q is not a size such as 512MB or 2GiB", text)
	}
	*b = ByteSize(x * unit)
	return nil
}
